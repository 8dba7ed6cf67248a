/* Each call that names an address to reach. The relay has its say before anything leaves. */
#include "../../preload/preload.h"
#include "listeners.h"
#include "relay.h"
#include "stand_in.h"
#include "streams.h"
#include <errno.h>
#include <sys/syscall.h>
#include <unistd.h>

static struct answer ask_about(const char *verb, int fd, const char *name) {
  char id[ID_BYTES];
  name_socket(fd, id);
  struct answer answer = ask_relay(verb, name, id);
  if (answer.verdict == VERDICT_ERROR) errno = answer.error;
  return answer;
}

/* The relay cannot stand in for these, such as ICMP and Unix datagrams. It can only allow them or not. */
static int may_reach(int fd, int type, const struct address *server) {
  char name[NAME_BYTES];
  int is_udp = is_internet(server) && socket_option(fd, SO_PROTOCOL) == IPPROTO_UDP;
  if (is_internet(server) && !is_udp) name_host(server, name);
  else name_address(server, type, name);
  return ask_about("reach", fd, name).verdict != VERDICT_ERROR;
}

/* A UDP socket that is connected to the real server, or -1. */
static int open_upstream(const struct address *server) {
  int upstream = syscall(SYS_socket, server->any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  if (upstream < 0 || syscall(SYS_connect, upstream, server, server->length) == 0) return upstream;
  close(upstream);
  return NO_DESCRIPTOR;
}

/* Some connect only to learn the address from which they would be seen. */
static int replace_for(int fd, const struct address *server, int upstream) {
  struct address own;
  if (is_stand_in(fd, &own)) return 0;
  own = loopback_address(server->any.sa_family, 0);
  if (upstream >= 0) syscall(SYS_getsockname, upstream, &own, &own.length);
  return replace_datagram_socket(fd, own);
}

/* Gives the relay a socket that stands for the server. Returns 0, or -1 with errno. */
static int introduce(int fd, const struct address *server) {
  char name[NAME_BYTES];
  name_address(server, SOCK_DGRAM, name);
  enum verdict verdict = ask_about("connect", fd, name).verdict;
  if (verdict == VERDICT_ERROR) return -1;
  int upstream = verdict == VERDICT_STAND_IN ? NO_DESCRIPTOR : open_upstream(server);
  if (upstream < 0 && verdict == VERDICT_PASS) return -1;
  int peer = replace_for(fd, server, upstream) < 0 ? -1 : open_datagram_peer(fd, server);
  if (peer >= 0) tell_relay("datagrams", name, "", peer, upstream);
  if (upstream >= 0) close(upstream);
  return peer < 0 ? -1 : close(peer);
}

static int is_introduced(int fd, const struct address *server) {
  struct address name = disguise(fd, server);
  int tester = syscall(SYS_socket, AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  int is_taken = syscall(SYS_bind, tester, &name, name.length) < 0 && errno == EADDRINUSE;
  close(tester);
  return is_taken;
}

static int can_stand_in(int fd, int type, const struct address *server) {
  struct address own;
  if (type != SOCK_DGRAM || !is_internet(server)) return 0;
  if (is_stand_in(fd, &own)) return 1;
  return socket_option(fd, SO_PROTOCOL) == IPPROTO_UDP && !is_group(server) && !has_fixed_port(fd);
}

/* For all but streams. Turns the address into the one for the real call. Returns 0, or -1 with errno. */
static int route(int fd, int type, struct address *server) {
  struct address own = *server;
  if (find_own_listener(&own, type) && own.any.sa_family == socket_option(fd, SO_DOMAIN)) {
    *server = own;
    return 0;
  }
  if (!can_stand_in(fd, type, server)) return may_reach(fd, type, server) ? 0 : -1;
  if (!is_introduced(fd, server) && introduce(fd, server) < 0) return -1;
  *server = disguise(fd, server);
  return 0;
}

INTERPOSED int connect(int fd, __CONST_SOCKADDR_ARG given, socklen_t length) {
  struct address server;
  int type = has_relay() && take_address(&server, given.__sockaddr__, length) ? socket_option(fd, SO_TYPE) : -1;
  if (type < 0) return REAL(connect)(fd, given, length);
  if (type == SOCK_STREAM && !find_own_listener(&server, type)) return connect_stream(fd, &server);
  if (type != SOCK_STREAM && route(fd, type, &server) < 0) return -1;
  return REAL(connect)(fd, (__CONST_SOCKADDR_ARG){&server.any}, server.length);
}

INTERPOSED ssize_t sendmsg(int fd, const struct msghdr *message, int flags) {
  struct address server;
  int is_addressed = has_relay() && message && take_address(&server, message->msg_name, message->msg_namelen);
  int type = is_addressed ? socket_option(fd, SO_TYPE) : -1;
  if (type < 0) return REAL(sendmsg)(fd, message, flags);
  struct msghdr ours = *message;
  if (type == SOCK_STREAM) {
    if ((flags & MSG_FASTOPEN) && connect_stream(fd, &server) < 0 && errno != EINPROGRESS) return -1;
    server.length = 0;
  } else if (route(fd, type, &server) < 0) return -1;
  ours.msg_name = server.length > 0 ? &server : NULL;
  ours.msg_namelen = server.length;
  return REAL(sendmsg)(fd, &ours, flags & ~MSG_FASTOPEN);
}

INTERPOSED ssize_t sendto(int fd, const void *data, size_t size, int flags, __CONST_SOCKADDR_ARG given, socklen_t length) {
  if (!has_relay() || !given.__sockaddr__) return REAL(sendto)(fd, data, size, flags, given, length);
  struct iovec part = {(void *)data, size};
  struct msghdr message = {.msg_name = (void *)given.__sockaddr__, .msg_namelen = length, .msg_iov = &part, .msg_iovlen = 1};
  return sendmsg(fd, &message, flags);
}

INTERPOSED int sendmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags) {
  if (!has_relay()) return REAL(sendmmsg)(fd, messages, count, flags);
  for (unsigned sent = 0; sent < count; sent++) {
    ssize_t length = sendmsg(fd, &messages[sent].msg_hdr, flags);
    if (length < 0) return sent > 0 ? (int)sent : -1;
    messages[sent].msg_len = length;
  }
  return count;
}
