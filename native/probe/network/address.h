/* Socket addresses, and the names that the relay knows them by. */
#pragma once
#include <limits.h>
#include <netinet/in.h>
#include <sys/socket.h>
#include <sys/un.h>

#define NAME_BYTES (PATH_MAX + 128)

union internet_address {
  struct sockaddr any;
  struct sockaddr_in v4;
  struct sockaddr_in6 v6;
};

struct address {
  union {
    struct sockaddr any;
    union internet_address internet;
    struct sockaddr_un local;
    struct sockaddr_storage storage;
  };
  socklen_t length;
};

/* Returns 0 for one that is cut short, or is neither an Internet nor a Unix address. */
int take_address(struct address *address, const struct sockaddr *given, socklen_t length);
struct address loopback_address(int family, int port);

static inline int is_internet(const struct address *address) {
  return address->any.sa_family == AF_INET || address->any.sa_family == AF_INET6;
}

/* These are for Internet addresses. */
int port_of(const struct address *address);
void set_port(struct address *address, int port);
int is_wildcard(const struct address *address);
int is_loopback(const struct address *address);
/* Multicast or broadcast. */
int is_group(const struct address *address);
/* `host` holds INET6_ADDRSTRLEN. */
void name_host(const struct address *address, char *host);

/* Such as "127.0.0.1:80", "[::1]:80", "/run/a.sock" or "@abstract". For datagrams, after "udp:" or "unixgram:".
 * `name` holds NAME_BYTES. */
void name_address(const struct address *address, int type, char *name);
