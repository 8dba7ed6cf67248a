/* A copy takes no port that another needs, so copies of an agent that listens run side by side. */
#include "listeners.h"
#include "../../preload/preload.h"
#include "relay.h"
#include "stand_in.h"
#include <errno.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MAX_LISTENERS 32

/* The last few. */
static struct listener {
  int type, is_fixed;
  ino_t inode;
  struct address seeming, real;
} listeners[MAX_LISTENERS];
static _Atomic unsigned listener_count;

static struct address real_address_of(int fd) {
  struct address address = {.length = sizeof address.storage};
  syscall(SYS_getsockname, fd, &address, &address.length);
  return address;
}

/* The sandbox keeps these private, as it does other files. */
static int is_path(const struct address *address) { return !is_internet(address) && address->local.sun_path[0]; }

static void remember(int fd, int type, const struct address *asked) {
  struct address real = is_path(asked) ? *asked : real_address_of(fd);
  int is_fixed = !is_internet(asked) || port_of(asked) != 0;
  struct listener listener = {type, is_fixed, socket_inode(fd), is_fixed ? *asked : real, real};
  listeners[listener_count++ % MAX_LISTENERS] = listener;
}

static int leads_to(const struct address *address, const struct address *listening) {
  char names[2][NAME_BYTES];
  if (address->any.sa_family != listening->any.sa_family) return 0;
  if (is_internet(address) && is_loopback(address) && is_wildcard(listening)) return port_of(address) == port_of(listening);
  name_address(address, SOCK_STREAM, names[0]);
  name_address(listening, SOCK_STREAM, names[1]);
  return strcmp(names[0], names[1]) == 0;
}

int find_own_listener(struct address *address, int type) {
  for (const struct listener *each = listeners; each < listeners + MAX_LISTENERS; each++) {
    if (each->type != type || !(leads_to(address, &each->seeming) || leads_to(address, &each->real))) continue;
    *address = each->real;
    return 1;
  }
  return 0;
}

static const struct listener *listener_with(int fd) {
  ino_t inode = socket_inode(fd);
  for (const struct listener *each = listeners; each < listeners + MAX_LISTENERS; each++) {
    if (each->inode == inode) return each;
  }
  return NULL;
}

int has_fixed_port(int fd) {
  const struct listener *listener = listener_with(fd);
  return listener && listener->is_fixed && is_internet(&listener->real);
}

static int bind_privately(int fd, int type, const struct address *asked) {
  /* Given no name, the kernel chooses one. */
  if (!is_internet(asked)) return syscall(SYS_bind, fd, asked, sizeof asked->any.sa_family);
  if (type == SOCK_DGRAM) return replace_datagram_socket(fd, *asked);
  struct address address = *asked;
  set_port(&address, 0);
  struct address loopback = loopback_address(asked->any.sa_family, 0);
  int has_port = port_of(asked) != 0;
  if (has_port && syscall(SYS_bind, fd, &loopback, loopback.length) == 0) return 0;
  return syscall(SYS_bind, fd, &address, address.length);
}

/* A socket whose datagrams reach `fd`, or -1. */
static int open_sender(int fd) {
  struct address own;
  if (is_stand_in(fd, &own)) {
    struct address sender = loopback_address(own.any.sa_family, pretended_port(fd) + 1);
    return open_datagram_peer(fd, &sender);
  }
  own = real_address_of(fd);
  if (is_internet(&own) && is_wildcard(&own)) own = loopback_address(own.any.sa_family, port_of(&own));
  int sender = syscall(SYS_socket, own.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
  if (sender < 0 || syscall(SYS_connect, sender, &own, own.length) == 0) return sender;
  close(sender);
  return NO_DESCRIPTOR;
}

static void announce(int fd, int type, const char *name) {
  char id[ID_BYTES];
  int error = errno;
  int sender = type == SOCK_DGRAM ? open_sender(fd) : NO_DESCRIPTOR;
  name_socket(fd, id);
  tell_relay("listening", name, id, sender, NO_DESCRIPTOR);
  if (sender >= 0) close(sender);
  errno = error;
}

INTERPOSED int bind(int fd, __CONST_SOCKADDR_ARG given, socklen_t length) {
  struct address asked;
  if (!has_relay() || !take_address(&asked, given.__sockaddr__, length)) return REAL(bind)(fd, given, length);
  int type = socket_option(fd, SO_TYPE);
  int is_icmp = is_internet(&asked) && type == SOCK_DGRAM && socket_option(fd, SO_PROTOCOL) != IPPROTO_UDP;
  if (type < 0 || type == SOCK_RAW || is_icmp) return REAL(bind)(fd, given, length);
  char name[NAME_BYTES];
  name_address(&asked, type, name);
  int is_real = is_path(&asked) || ask_relay("bind", name, "").verdict == VERDICT_REAL;
  int status = is_real ? REAL(bind)(fd, given, length) : bind_privately(fd, type, &asked);
  if (status < 0) return status;
  remember(fd, type, &asked);
  if (type == SOCK_DGRAM) announce(fd, type, name);
  return 0;
}

/* A stream that is only bound may be a client's, or a test of whether there is IPv6. */
INTERPOSED int listen(int fd, int backlog) {
  int status = REAL(listen)(fd, backlog);
  const struct listener *listener = status == 0 && has_relay() ? listener_with(fd) : NULL;
  if (!listener) return status;
  char name[NAME_BYTES];
  struct address address = listener->seeming;
  if (!listener->is_fixed) set_port(&address, 0);
  name_address(&address, listener->type, name);
  announce(fd, listener->type, name);
  return 0;
}
