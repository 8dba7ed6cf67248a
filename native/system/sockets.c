/* What the relay does with sockets. Nothing but `sys_poll` waits. Failures return a negated errno. */
#include "../export.h"
#include <errno.h>
#include <linux/sockios.h>
#include <poll.h>
#include <stdint.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#define MAX_PASSED 2

static int outcome(ssize_t result) { return result >= 0 ? (int)result : errno == EINTR ? -EAGAIN : -errno; }

/* Both ends block, and keep messages apart. */
EXPORT int sys_message_pair(int ends[2]) { return outcome(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends)); }

EXPORT int sys_poll(struct pollfd *watched, uint32_t count, int milliseconds) {
  return outcome(poll(watched, count, milliseconds));
}

EXPORT int sys_send(int fd, const uint8_t *bytes, uint32_t length) {
  return outcome(send(fd, bytes, length, MSG_DONTWAIT | MSG_NOSIGNAL));
}

EXPORT int sys_receive(int fd, uint8_t *buffer, uint32_t length, int is_peeking) {
  return outcome(recv(fd, buffer, length, MSG_DONTWAIT | (is_peeking ? MSG_PEEK : 0)));
}

/* `passed` gets the descriptors that came with the message, and -1 for the rest. */
EXPORT int sys_receive_message(int fd, uint8_t *buffer, uint32_t length, int passed[MAX_PASSED]) {
  union {
    struct cmsghdr header;
    char room[CMSG_SPACE(MAX_PASSED * sizeof(int))];
  } rights;
  struct iovec part = {buffer, length};
  struct msghdr message = {.msg_iov = &part, .msg_iovlen = 1, .msg_control = &rights, .msg_controllen = sizeof rights};
  int count = outcome(recvmsg(fd, &message, MSG_DONTWAIT | MSG_CMSG_CLOEXEC));
  for (int i = 0; i < MAX_PASSED; i++) passed[i] = -1;
  struct cmsghdr *header = count >= 0 ? CMSG_FIRSTHDR(&message) : NULL;
  if (header && header->cmsg_type == SCM_RIGHTS) memcpy(passed, CMSG_DATA(header), header->cmsg_len - CMSG_LEN(0));
  return count;
}

EXPORT void sys_end_sending(int fd) { shutdown(fd, SHUT_WR); }

/* For a Unix socket: whether the peer has yet to read some of what was sent. */
EXPORT int sys_has_unread(int fd) {
  int size = 0;
  return ioctl(fd, SIOCOUTQ, &size) == 0 && size > 0;
}

/* A datagram socket is not told when its peer is closed. */
EXPORT int sys_has_lost_peer(int fd) {
  struct sockaddr_storage peer;
  socklen_t length = sizeof peer;
  if (getpeername(fd, (struct sockaddr *)&peer, &length) < 0) return 1;
  return connect(fd, (struct sockaddr *)&peer, length) < 0 && (errno == ECONNREFUSED || errno == ENOENT);
}

EXPORT void sys_allow_all_descriptors(void) {
  struct rlimit limit;
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
}
