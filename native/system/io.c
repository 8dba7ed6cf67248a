/* Descriptors with deadlines, which Deno's synchronous calls lack. Failures return a negated errno. */
#include "../export.h"
#include "waiting.h"
#include <arpa/inet.h>
#include <errno.h>
#include <fcntl.h>
#include <netdb.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdint.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define PIPE_BYTES (1 << 20)

static int outcome(ssize_t result) { return result >= 0 ? (int)result : errno == EINTR ? -EAGAIN : -errno; }

/* -EAGAIN means that the time ran out or a signal came. A negative time just reads; a negative fd only sleeps. */
EXPORT int sys_read(int fd, uint8_t *buffer, uint32_t offset, uint32_t length, int milliseconds) {
  int is_ready = milliseconds > 0 && fd >= 0 && arrives_at_once(fd);
  int status = is_ready || milliseconds < 0 ? 0 : await_descriptor(fd, POLLIN, milliseconds);
  return status < 0 ? status : outcome(read(fd, buffer + offset, length));
}

EXPORT int sys_write(int fd, const uint8_t *buffer, uint32_t offset, uint32_t length, int milliseconds) {
  int written = outcome(write(fd, buffer + offset, length));
  if (written == -EAGAIN) await_descriptor(fd, POLLOUT, milliseconds);
  return written;
}

/* A pipe whose `child_end` (0 or 1) blocks as usual, and whose other end never does. */
EXPORT int sys_pipe(int ends[2], int child_end) {
  if (pipe2(ends, O_CLOEXEC) < 0) return -errno;
  fcntl(ends[1 - child_end], F_SETFL, O_NONBLOCK);
  /* Large results cross in fewer turns. A refusal only costs speed. */
  if (child_end == 1) fcntl(ends[0], F_SETPIPE_SZ, PIPE_BYTES);
  return 0;
}

EXPORT void sys_close(int fd) { close(fd); }

/* Returns a private copy of stdout, and points descriptor 1 at stderr for everyone else. */
EXPORT int sys_claim_stdout(void) {
  int copy = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, 3);
  if (copy < 0) return STDOUT_FILENO;
  dup2(STDERR_FILENO, STDOUT_FILENO);
  return copy;
}

static int connect_to(const void *address, socklen_t length) {
  int family = ((const struct sockaddr *)address)->sa_family, on = 1;
  int fd = socket(family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (fd < 0) return -errno;
  /* An agent that has stopped accepting must not hold us. */
  struct timeval limit = {.tv_sec = 5};
  setsockopt(fd, SOL_SOCKET, SO_SNDTIMEO, &limit, sizeof limit);
  if (connect(fd, address, length) < 0) {
    int error = errno == EAGAIN || errno == EINPROGRESS ? ETIMEDOUT : errno;
    close(fd);
    return -error;
  }
  if (family != AF_UNIX) setsockopt(fd, IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  fcntl(fd, F_SETFL, O_NONBLOCK);
  return fd;
}

EXPORT int sys_connect_unix(const char *path) {
  struct sockaddr_un address = {.sun_family = AF_UNIX};
  if (strlen(path) >= sizeof address.sun_path) return -ENAMETOOLONG;
  strcpy(address.sun_path, path);
  return connect_to(&address, sizeof address);
}

EXPORT int sys_connect_loopback(int is_ipv6, int port) {
  struct sockaddr_in v4 = {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr.s_addr = htonl(INADDR_LOOPBACK)};
  struct sockaddr_in6 v6 = {.sin6_family = AF_INET6, .sin6_port = htons(port), .sin6_addr = IN6ADDR_LOOPBACK_INIT};
  return is_ipv6 ? connect_to(&v6, sizeof v6) : connect_to(&v4, sizeof v4);
}

/* The process at the other end of a Unix socket, or 0. */
EXPORT int sys_peer_pid(int fd) {
  struct ucred peer;
  socklen_t length = sizeof peer;
  return getsockopt(fd, SOL_SOCKET, SO_PEERCRED, &peer, &length) == 0 ? peer.pid : 0;
}

EXPORT int sys_service_port(const char *name) {
  struct servent *service = getservbyname(name, NULL);
  return service ? ntohs(service->s_port) : -ENOENT;
}

/* Does not wait for a FIFO's writer: reading does that, where signals are noticed. */
EXPORT int sys_open(const char *path) {
  int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  return fd < 0 ? -errno : fd;
}

/* -EAGAIN means a FIFO that has no reader yet. */
EXPORT int sys_open_for_writing(const char *path) {
  int fd = open(path, O_WRONLY | O_CLOEXEC | O_NONBLOCK | O_NOCTTY);
  if (fd >= 0) return fd;
  int error = errno;
  struct stat status;
  return error == ENXIO && stat(path, &status) == 0 && S_ISFIFO(status.st_mode) ? -EAGAIN : -error;
}
