#include "address.h"
#include <arpa/inet.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

#define PATH_OFFSET offsetof(struct sockaddr_un, sun_path)
/* An IPv6 address may come without its scope. */
#define SHORTEST_V6 offsetof(struct sockaddr_in6, sin6_scope_id)
#define MAPPED_V4_OFFSET 12

int take_address(struct address *address, const struct sockaddr *given, socklen_t length) {
  if (!given || length < sizeof given->sa_family) return 0;
  memset(address, 0, sizeof *address);
  address->length = length < sizeof address->storage ? length : sizeof address->storage;
  memcpy(address, given, address->length);
  if (given->sa_family == AF_INET) return length >= sizeof(struct sockaddr_in);
  if (given->sa_family == AF_INET6) return length >= SHORTEST_V6;
  return given->sa_family == AF_UNIX && length > PATH_OFFSET && length <= sizeof address->local;
}

struct address loopback_address(int family, int port) {
  struct address address = {.storage = {.ss_family = family}};
  if (family == AF_INET) address.internet.v4.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  else address.internet.v6.sin6_addr = in6addr_loopback;
  address.length = family == AF_INET ? sizeof address.internet.v4 : sizeof address.internet.v6;
  set_port(&address, port);
  return address;
}

/* Both families have the port in the same place. */
int port_of(const struct address *address) { return ntohs(address->internet.v4.sin_port); }

void set_port(struct address *address, int port) { address->internet.v4.sin_port = htons(port); }

/* Returns 0 unless it is an IPv4 address, plain or mapped into IPv6. */
static int take_v4(const struct address *address, struct in_addr *v4) {
  const struct in6_addr *v6 = &address->internet.v6.sin6_addr;
  if (address->any.sa_family == AF_INET) *v4 = address->internet.v4.sin_addr;
  else if (IN6_IS_ADDR_V4MAPPED(v6)) memcpy(v4, v6->s6_addr + MAPPED_V4_OFFSET, sizeof *v4);
  else return 0;
  return 1;
}

int is_wildcard(const struct address *address) {
  struct in_addr v4;
  return take_v4(address, &v4) ? v4.s_addr == INADDR_ANY : IN6_IS_ADDR_UNSPECIFIED(&address->internet.v6.sin6_addr);
}

int is_loopback(const struct address *address) {
  struct in_addr v4;
  if (take_v4(address, &v4)) return ntohl(v4.s_addr) >> IN_CLASSA_NSHIFT == IN_LOOPBACKNET;
  return IN6_IS_ADDR_LOOPBACK(&address->internet.v6.sin6_addr);
}

int is_group(const struct address *address) {
  struct in_addr v4;
  if (take_v4(address, &v4)) return IN_MULTICAST(ntohl(v4.s_addr)) || v4.s_addr == INADDR_BROADCAST;
  return IN6_IS_ADDR_MULTICAST(&address->internet.v6.sin6_addr);
}

void name_host(const struct address *address, char *host) {
  struct in_addr v4;
  if (take_v4(address, &v4)) inet_ntop(AF_INET, &v4, host, INET6_ADDRSTRLEN);
  else inet_ntop(AF_INET6, &address->internet.v6.sin6_addr, host, INET6_ADDRSTRLEN);
}

static void name_local(const struct address *address, char *name) {
  const char *path = address->local.sun_path;
  int length = address->length - PATH_OFFSET;
  if (path[0] == '\0') {
    sprintf(name, "@%.*s", length - 1, path + 1);
    return;
  }
  if (path[0] != '/' && syscall(SYS_getcwd, name, PATH_MAX) > 0) name = stpcpy(name + strlen(name), "/");
  sprintf(name, "%.*s", length, path);
}

void name_address(const struct address *address, int type, char *name) {
  if (type == SOCK_DGRAM) name = stpcpy(name, is_internet(address) ? "udp:" : "unixgram:");
  if (!is_internet(address)) {
    name_local(address, name);
    return;
  }
  char host[INET6_ADDRSTRLEN];
  name_host(address, host);
  sprintf(name, strchr(host, ':') ? "[%s]:%d" : "%s:%d", host, port_of(address));
}
