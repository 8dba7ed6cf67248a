/* The agent's own socket makes any real connection, so the server sees the agent's user and address. The relay then
 * takes that socket over, and the agent gets a stand-in under the same number. */
#include "streams.h"
#include "../../preload/preload.h"
#include "relay.h"
#include "stand_in.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

/* For a connection that was not to block. One that takes longer seems made, and then slow to answer. */
#define CONNECTING_NANOSECONDS 250000000

static int real_connect(int fd, const struct address *server) {
  return REAL(connect)(fd, (__CONST_SOCKADDR_ARG){&server->any}, server->length);
}

/* Returns 0, or an errno. */
static int await_connection(int fd, const struct address *server) {
  if (real_connect(fd, server) == 0) return 0;
  if (errno != EINPROGRESS || !(fcntl(fd, F_GETFL) & O_NONBLOCK)) return errno;
  struct pollfd watched = {.fd = fd, .events = POLLOUT};
  struct timespec limit = {.tv_nsec = CONNECTING_NANOSECONDS};
  return syscall(SYS_ppoll, &watched, 1, &limit, NULL, 0) > 0 ? socket_option(fd, SO_ERROR) : 0;
}

static void disguise_ends(int fd, const int ends[2], const struct address *server) {
  struct address own = {.length = sizeof own.storage};
  syscall(SYS_getsockname, fd, &own, &own.length);
  if (!is_internet(&own) || port_of(&own) == 0) own = loopback_address(server->any.sa_family, pretended_port(ends[0]));
  struct address names[] = {own_disguise(ends[0], &own), disguise(ends[0], server)};
  for (int i = 0; i < 2; i++) syscall(SYS_bind, ends[i], &names[i], names[i].length);
}

static int hand_over(int fd, const struct address *server, const char *name, int is_connected) {
  int ends[2];
  if (syscall(SYS_socketpair, AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) < 0) return -1;
  if (is_internet(server)) disguise_ends(fd, ends, server);
  tell_relay("stream", name, "", ends[1], is_connected ? fd : NO_DESCRIPTOR);
  close(ends[1]);
  replace_socket(fd, ends[0]);
  if (!is_internet(server) || !(fcntl(fd, F_GETFL) & O_NONBLOCK)) return 0;
  errno = EINPROGRESS;
  return -1;
}

static int fail(const char *name, int error) {
  char number[ID_BYTES];
  snprintf(number, sizeof number, "%d", error);
  if (error != EINTR) tell_relay("failed", name, number, NO_DESCRIPTOR, NO_DESCRIPTOR);
  errno = error;
  return -1;
}

static int has_peer(int fd) {
  struct address peer = {.length = sizeof peer.storage};
  return syscall(SYS_getpeername, fd, &peer, &peer.length) == 0;
}

int connect_stream(int fd, const struct address *server) {
  char name[NAME_BYTES], id[ID_BYTES];
  struct address own;
  /* Some call again to learn whether a connection that was under way has been made. */
  if (is_stand_in(fd, &own)) return 0;
  if (has_peer(fd)) return real_connect(fd, server);
  name_address(server, SOCK_STREAM, name);
  name_socket(fd, id);
  struct answer answer = ask_relay("connect", name, id);
  if (answer.verdict == VERDICT_REAL) return real_connect(fd, server);
  if (answer.verdict == VERDICT_STAND_IN) return hand_over(fd, server, name, 0);
  if (answer.verdict == VERDICT_ERROR) {
    errno = answer.error;
    return -1;
  }
  int error = await_connection(fd, server);
  return error && answer.verdict == VERDICT_PASS ? fail(name, error) : hand_over(fd, server, name, !error);
}
