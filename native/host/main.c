/* dbpmda-host REQUESTS REPLIES LANE PATH INIT DOMAIN DEBUG: holds one DSO, so that its crash is not the debugger's.
 * It has no codec. Messages on the two pipes have a PDU's header, and carry records (docs/wasm-abi.md). */
#include "../dso/agent.h"
#include "../dso/crash.h"
#include "../dso/lane.h"
#include "../dso/record.h"
#include "../dso/request.h"
#include "../probe/hooks.h"
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/uio.h>
#include <unistd.h>

#define ARGUMENTS 8
#define READ_BYTES 65536

/* In the place of a PDU's sender. src/transports/dso/messages.ts has the same numbers. */
enum { MESSAGE_RECORD, MESSAGE_START, MESSAGE_REJECTION, MESSAGE_DEBUG };

struct header {
  uint32_t length, type, kind;
};

static int requests, replies;
static struct lane *lane;
static uint8_t *inbox;
static size_t inbox_used, inbox_size;

static void send_message(int kind, const void *content, size_t length) {
  struct header header = {htonl(sizeof header + length), htonl(PDU_TEXT), htonl(kind)};
  struct iovec parts[] = {{&header, sizeof header}, {(void *)content, length}};
  while (parts[0].iov_len + parts[1].iov_len > 0) {
    ssize_t written = writev(replies, parts, 2);
    if (written < 0 && errno != EINTR) exit(EXIT_SUCCESS);
    for (int i = 0; i < 2 && written > 0; i++) {
      size_t done = (size_t)written < parts[i].iov_len ? (size_t)written : parts[i].iov_len;
      parts[i] = (struct iovec){(char *)parts[i].iov_base + done, parts[i].iov_len - done};
      written -= done;
    }
  }
}

/* Returns 0 when the debugger has hung up. */
static int receive_at_least(size_t length) {
  if (length > inbox_size && !(inbox = realloc(inbox, inbox_size = length + READ_BYTES))) abort();
  while (inbox_used < length) {
    ssize_t count = read(requests, inbox + inbox_used, inbox_size - inbox_used);
    if (count > 0) inbox_used += count;
    else if (count == 0 || errno != EINTR) return 0;
  }
  return 1;
}

static void answer(const uint8_t *record) {
  if (dbpmda_probe_request) dbpmda_probe_request();
  int length = dso_request(record, 0);
  int is_sent = lane && record == lane->record && lane_reply(lane, length == REJECTED ? NULL : reply_bytes(), length);
  if (length == REJECTED) send_message(MESSAGE_REJECTION, dso_rejection(), strlen(dso_rejection()));
  else if (!is_sent) send_message(MESSAGE_RECORD, reply_bytes(), length);
  forget_reply();
}

/* Returns 0 when the debugger has hung up. */
static int serve_from_pipe(void) {
  struct header header;
  if (!receive_at_least(sizeof header)) return 0;
  memcpy(&header, inbox, sizeof header);
  size_t length = ntohl(header.length);
  if (!receive_at_least(length)) return 0;
  if (ntohl(header.kind) == MESSAGE_DEBUG) dso_set_debug((const char *)inbox + sizeof header);
  else answer(inbox + sizeof header);
  memmove(inbox, inbox + length, inbox_used -= length);
  return 1;
}

static void serve(void) {
  for (uint32_t messages = 0;; messages++) {
    if (lane && lane_listen(lane, messages)) answer(lane->record);
    else if (!serve_from_pipe()) return;
  }
}

static int private_descriptor(const char *number) {
  fcntl(atoi(number), F_SETFD, FD_CLOEXEC);
  return atoi(number);
}

/* Without one, the debugger never sees us listening, and so uses the pipes. */
static struct lane *mapped_lane(int fd) {
  void *memory = mmap(NULL, LANE_BYTES, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  if (fd >= 0) close(fd);
  return memory == MAP_FAILED ? NULL : memory;
}

int main(int count, char **arguments) {
  if (count != ARGUMENTS) return EXIT_FAILURE;
  requests = private_descriptor(arguments[1]);
  replies = private_descriptor(arguments[2]);
  lane = mapped_lane(atoi(arguments[3]));
  /* As in pmcd, a write to a closed socket or pipe fails with EPIPE. */
  signal(SIGPIPE, SIG_IGN);
  dso_catch_faults();
  if (dbpmda_probe_host) dbpmda_probe_host();
  struct dso_start start;
  dso_open(arguments[4], arguments[5], atoi(arguments[6]), arguments[7], &start);
  send_message(MESSAGE_START, &start, sizeof start);
  serve();
  dso_end();
  /* The DSO stays loaded, as in pmcd: its threads may still run, and its exit handlers may write coverage data. */
  return EXIT_SUCCESS;
}
