/* Unix sockets that take the place of the agent's own, so that a copy needs no network. Each has an abstract name that
 * holds the Internet address that it stands for. So we keep no table, and a copy of a descriptor works as well. */
#pragma once
#include "address.h"
#include <sys/types.h>

#define ID_BYTES 24

/* Here, none changes errno unless it fails. */
ino_t socket_inode(int fd);
/* The relay's name for one of the agent's sockets. `id` holds ID_BYTES. */
void name_socket(int fd, char *id);
/* An option of SOL_SOCKET, or -1. */
int socket_option(int fd, int option);

/* The abstract name under which a socket stands for `address` to the agent's stand-in `fd`. */
struct address disguise(int fd, const struct address *address);
/* The name of the agent's stand-in itself. */
struct address own_disguise(int fd, const struct address *address);
/* Turns such a name into the address that it stands for. Returns 0 for any other, and leaves it alone. */
int reveal(struct address *address);
/* Returns 0 unless `fd` stands for an Internet socket, whose address is then in `address`. */
int is_stand_in(int fd, struct address *address);

/* A port that a socket seems to have been given. */
int pretended_port(int fd);
/* Puts `stand_in` under the number `fd`, with its flags and timeouts, and closes it. */
void replace_socket(int fd, int stand_in);
/* Replaces a UDP socket. Returns 0, or -1 with errno. */
int replace_datagram_socket(int fd, struct address own);
/* A socket from which datagrams reach the stand-in `fd` as if from `address`, or -1 with errno. */
int open_datagram_peer(int fd, const struct address *address);
