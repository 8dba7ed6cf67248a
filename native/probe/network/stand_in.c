#include "stand_in.h"
#include "../descriptors.h"
#include "timeouts.h"
#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MARK "\0dbpmda"
#define FIRST_FREE_PORT 32768
#define FREE_PORTS 28000

struct __attribute__((packed)) disguise {
  sa_family_t family;
  char mark[sizeof MARK];
  /* Of the agent's stand-in. It makes the name unique on this machine. */
  uint64_t inode;
  char is_own;
  union internet_address address;
};

ino_t socket_inode(int fd) {
  struct stat status;
  return syscall(SYS_fstat, fd, &status) == 0 ? status.st_ino : 0;
}

void name_socket(int fd, char *id) { snprintf(id, ID_BYTES, "%lu", (unsigned long)socket_inode(fd)); }

int socket_option(int fd, int option) {
  int value;
  socklen_t length = sizeof value;
  return syscall(SYS_getsockopt, fd, SOL_SOCKET, option, &value, &length) == 0 ? value : -1;
}

static struct address disguised(int fd, const struct address *address, int is_own) {
  /* The agent may have left anything in the padding. */
  union internet_address plain = {.v6 = {.sin6_family = address->any.sa_family}};
  plain.v4.sin_port = address->internet.v4.sin_port;
  if (address->any.sa_family == AF_INET) plain.v4.sin_addr = address->internet.v4.sin_addr;
  else plain.v6.sin6_addr = address->internet.v6.sin6_addr;
  struct disguise name = {AF_UNIX, MARK, socket_inode(fd), is_own, plain};
  struct address result = {.length = sizeof name};
  memcpy(&result.storage, &name, sizeof name);
  return result;
}

struct address disguise(int fd, const struct address *address) { return disguised(fd, address, 0); }

struct address own_disguise(int fd, const struct address *address) { return disguised(fd, address, 1); }

int reveal(struct address *address) {
  struct disguise name;
  if (address->length != sizeof name) return 0;
  memcpy(&name, &address->storage, sizeof name);
  if (name.family != AF_UNIX || memcmp(name.mark, MARK, sizeof MARK) != 0) return 0;
  address->internet = name.address;
  address->length = address->any.sa_family == AF_INET ? sizeof address->internet.v4 : sizeof address->internet.v6;
  return 1;
}

int is_stand_in(int fd, struct address *address) {
  int error = errno;
  address->length = sizeof address->storage;
  int is_ours = syscall(SYS_getsockname, fd, address, &address->length) == 0 && reveal(address);
  errno = error;
  return is_ours;
}

int pretended_port(int fd) { return FIRST_FREE_PORT + socket_inode(fd) % FREE_PORTS; }

static void copy_timeout(int from, int to, int option) {
  struct timeval limit;
  socklen_t length = sizeof limit;
  if (syscall(SYS_getsockopt, from, SOL_SOCKET, option, &limit, &length) < 0) return;
  syscall(SYS_setsockopt, to, SOL_SOCKET, option, &limit, length);
}

void replace_socket(int fd, int stand_in) {
  copy_timeout(fd, stand_in, SO_RCVTIMEO);
  copy_timeout(fd, stand_in, SO_SNDTIMEO);
  fcntl(stand_in, F_SETOWN, fcntl(fd, F_GETOWN));
  fcntl(stand_in, F_SETFL, fcntl(fd, F_GETFL));
  syscall(SYS_dup3, stand_in, fd, fcntl(fd, F_GETFD) & FD_CLOEXEC ? O_CLOEXEC : 0);
  close(stand_in);
  note_descriptor(fd);
  note_stand_in(fd);
}

static int open_datagram_socket(void) { return syscall(SYS_socket, AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0); }

int replace_datagram_socket(int fd, struct address own) {
  int stand_in = open_datagram_socket();
  if (stand_in < 0) return -1;
  if (port_of(&own) == 0) set_port(&own, pretended_port(stand_in));
  struct address name = own_disguise(stand_in, &own);
  syscall(SYS_bind, stand_in, &name, name.length);
  replace_socket(fd, stand_in);
  return 0;
}

int open_datagram_peer(int fd, const struct address *address) {
  struct address name = disguise(fd, address);
  struct address own = {.length = sizeof own.storage};
  int peer = open_datagram_socket();
  if (peer < 0) return -1;
  syscall(SYS_getsockname, fd, &own, &own.length);
  if (syscall(SYS_bind, peer, &name, name.length) == 0 && syscall(SYS_connect, peer, &own, own.length) == 0) return peer;
  close(peer);
  return -1;
}
