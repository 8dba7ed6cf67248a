#include "relay.h"
#include "../../preload/preload.h"
#include "stand_in.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <unistd.h>

static int port = NO_DESCRIPTOR;
/* The agent may close our descriptor, and open something else under its number. */
static ino_t port_inode;
/* What holds then. */
static enum verdict verdict_without_relay = VERDICT_REAL;

static void start(void) {
  if (port == NO_DESCRIPTOR) port = inherited_descriptor("DBPMDA_RELAY_FD");
  if (getenv("DBPMDA_RELAY_IS_REQUIRED")) verdict_without_relay = VERDICT_ERROR;
  if (port != NO_DESCRIPTOR) port_inode = socket_inode(port);
}

__attribute__((constructor)) static void load(void) { when_agent(start); }

int has_relay(void) { return port != NO_DESCRIPTOR; }

static int send_message(const struct msghdr *message) {
  if (socket_inode(port) != port_inode) return 0;
  while (syscall(SYS_sendmsg, port, message, MSG_NOSIGNAL) < 0) {
    if (errno != EINTR) return 0;
  }
  return 1;
}

int tell_relay(const char *verb, const char *name, const char *detail, int first, int second) {
  int error = errno;
  struct iovec words[] = {
    {(char *)verb, strlen(verb) + 1},
    {(char *)name, strlen(name) + 1},
    {(char *)detail, strlen(detail)},
  };
  struct msghdr message = {.msg_iov = words, .msg_iovlen = 3};
  int descriptors[] = {first, second};
  size_t size = ((first != NO_DESCRIPTOR) + (second != NO_DESCRIPTOR)) * sizeof(int);
  union {
    struct cmsghdr header;
    char room[CMSG_SPACE(sizeof descriptors)];
  } rights = {.header = {.cmsg_len = CMSG_LEN(size), .cmsg_level = SOL_SOCKET, .cmsg_type = SCM_RIGHTS}};
  if (size > 0) {
    memcpy(CMSG_DATA(&rights.header), descriptors, size);
    message.msg_control = &rights;
    message.msg_controllen = CMSG_SPACE(size);
  }
  int is_sent = send_message(&message);
  errno = error;
  return is_sent;
}

static void read_answer(int fd, struct answer *answer) {
  char bytes[ANSWER_BYTES] = "";
  ssize_t count;
  do count = syscall(SYS_read, fd, bytes, sizeof bytes - 1);
  while (count < 0 && errno == EINTR);
  if (count <= 0) return;
  answer->verdict = bytes[0];
  strcpy(answer->text, bytes + 1);
  answer->error = atoi(answer->text);
}

struct answer ask_relay(const char *verb, const char *name, const char *detail) {
  int error = errno;
  struct answer answer = {verdict_without_relay, ENETUNREACH, ""};
  int ends[2];
  if (syscall(SYS_socketpair, AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends) == 0) {
    tell_relay(verb, name, detail, ends[1], NO_DESCRIPTOR);
    close(ends[1]);
    read_answer(ends[0], &answer);
    close(ends[0]);
  } else answer.error = errno;
  errno = error;
  return answer;
}
