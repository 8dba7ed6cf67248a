/* dbpmda-host REQUESTS REPLIES PATH INIT DOMAIN DEBUG: holds one DSO, so that its crash is not the debugger's.
 * It has no codec. Messages on the two descriptors have a PDU's header, and carry records (docs/wasm-abi.md). */
#include "../dso/agent.h"
#include "../dso/crash.h"
#include "../dso/record.h"
#include "../dso/request.h"
#include "../probe/hooks.h"
#include "../system/waiting.h"
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/uio.h>
#include <unistd.h>

#define ARGUMENTS 7
#define READ_BYTES 65536

/* In the place of a PDU's sender. src/transports/dso/messages.ts has the same numbers. */
enum { MESSAGE_RECORD, MESSAGE_START, MESSAGE_REJECTION, MESSAGE_DEBUG };

struct header {
  uint32_t length, type, kind;
};

static int requests, replies;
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
    arrives_at_once(requests);
    ssize_t count = read(requests, inbox + inbox_used, inbox_size - inbox_used);
    if (count > 0) inbox_used += count;
    else if (count == 0 || errno != EINTR) return 0;
  }
  return 1;
}

static void answer(int kind, const uint8_t *content) {
  if (kind == MESSAGE_DEBUG) return dso_set_debug((const char *)content);
  if (dbpmda_probe_request) dbpmda_probe_request();
  int length = dso_request(content, 0);
  if (length == REJECTED) send_message(MESSAGE_REJECTION, dso_rejection(), strlen(dso_rejection()));
  else send_message(MESSAGE_RECORD, reply_bytes(), length);
  forget_reply();
}

static void serve(void) {
  struct header header;
  while (receive_at_least(sizeof header)) {
    memcpy(&header, inbox, sizeof header);
    size_t length = ntohl(header.length);
    if (!receive_at_least(length)) return;
    answer(ntohl(header.kind), inbox + sizeof header);
    memmove(inbox, inbox + length, inbox_used -= length);
  }
}

static int private_descriptor(const char *number) {
  fcntl(atoi(number), F_SETFD, FD_CLOEXEC);
  return atoi(number);
}

int main(int count, char **arguments) {
  if (count != ARGUMENTS) return EXIT_FAILURE;
  requests = private_descriptor(arguments[1]);
  replies = private_descriptor(arguments[2]);
  dso_catch_faults();
  if (dbpmda_probe_host) dbpmda_probe_host();
  struct dso_start start;
  dso_open(arguments[3], arguments[4], atoi(arguments[5]), arguments[6], &start);
  send_message(MESSAGE_START, &start, sizeof start);
  serve();
  dso_end();
  /* The DSO stays loaded, as in pmcd: its threads may still run, and its exit handlers may write coverage data. */
  return EXIT_SUCCESS;
}
