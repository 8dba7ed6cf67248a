/* What the agent may ask about a socket, answered for a stand-in as for the socket that it has replaced. */
#include "../../preload/preload.h"
#include "relay.h"
#include "stand_in.h"
#include "timeouts.h"
#include <string.h>

static void give_address(struct address *address, struct sockaddr *room, socklen_t *length) {
  reveal(address);
  memcpy(room, address, address->length < *length ? address->length : *length);
  *length = address->length;
}

static int give_name(int (*real)(int, __SOCKADDR_ARG, socklen_t *), int fd, struct sockaddr *room, socklen_t *length) {
  if (!has_relay() || !room || !length) return real(fd, (__SOCKADDR_ARG){room}, length);
  struct address address = {.length = sizeof address.storage};
  int status = real(fd, (__SOCKADDR_ARG){&address.any}, &address.length);
  if (status == 0) give_address(&address, room, length);
  return status;
}

INTERPOSED int getsockname(int fd, __SOCKADDR_ARG room, socklen_t *length) {
  return give_name(REAL(getsockname), fd, room.__sockaddr__, length);
}

INTERPOSED int getpeername(int fd, __SOCKADDR_ARG room, socklen_t *length) {
  return give_name(REAL(getpeername), fd, room.__sockaddr__, length);
}

INTERPOSED int setsockopt(int fd, int level, int option, const void *value, socklen_t length) {
  struct address own;
  int status = REAL(setsockopt)(fd, level, option, value, length);
  return status < 0 && has_relay() && is_stand_in(fd, &own) ? 0 : status;
}

INTERPOSED int getsockopt(int fd, int level, int option, void *value, socklen_t *length) {
  struct address own;
  int status = REAL(getsockopt)(fd, level, option, value, length);
  int is_telling = level == SOL_SOCKET && (option == SO_DOMAIN || option == SO_PROTOCOL);
  if (!has_relay() || (status == 0 && !is_telling) || !value || !length || !is_stand_in(fd, &own)) return status;
  memset(value, 0, *length);
  if (!is_telling || *length < sizeof(int)) return 0;
  if (option == SO_DOMAIN) *(int *)value = own.any.sa_family;
  else *(int *)value = socket_option(fd, SO_TYPE) == SOCK_STREAM ? IPPROTO_TCP : IPPROTO_UDP;
  return 0;
}

INTERPOSED ssize_t recvfrom(int fd, void *buffer, size_t size, int flags, __SOCKADDR_ARG room, socklen_t *length) {
  if (!await_input(fd, flags)) return -1;
  if (!has_relay() || !room.__sockaddr__ || !length) return REAL(recvfrom)(fd, buffer, size, flags, room, length);
  struct address sender = {.length = sizeof sender.storage};
  ssize_t count = REAL(recvfrom)(fd, buffer, size, flags, (__SOCKADDR_ARG){&sender.any}, &sender.length);
  if (count >= 0) give_address(&sender, room.__sockaddr__, length);
  return count;
}

INTERPOSED ssize_t __recvfrom_chk(int fd, void *buffer, size_t size, size_t buffer_size, int flags, __SOCKADDR_ARG room,
                                  socklen_t *length) {
  if (size > buffer_size) return REAL(__recvfrom_chk)(fd, buffer, size, buffer_size, flags, room, length);
  return recvfrom(fd, buffer, size, flags, room, length);
}

INTERPOSED ssize_t recvmsg(int fd, struct msghdr *message, int flags) {
  if (!await_input(fd, flags)) return -1;
  if (!has_relay() || !message || !message->msg_name) return REAL(recvmsg)(fd, message, flags);
  struct address sender;
  struct msghdr ours = *message;
  ours.msg_name = &sender;
  ours.msg_namelen = sizeof sender.storage;
  ssize_t count = REAL(recvmsg)(fd, &ours, flags);
  if (count < 0) return count;
  sender.length = ours.msg_namelen;
  give_address(&sender, message->msg_name, &message->msg_namelen);
  message->msg_controllen = ours.msg_controllen;
  message->msg_flags = ours.msg_flags;
  return count;
}

/* A stand-in gives one datagram at a time. */
INTERPOSED int recvmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags, struct timespec *limit) {
  struct address own;
  if (!has_relay() || count == 0 || !is_stand_in(fd, &own)) return REAL(recvmmsg)(fd, messages, count, flags, limit);
  ssize_t length = recvmsg(fd, &messages->msg_hdr, flags & ~MSG_WAITFORONE);
  if (length < 0) return -1;
  messages->msg_len = length;
  return 1;
}
