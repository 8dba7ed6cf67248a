/* Calls that only look at a path, in the sandbox's view. Each is as its system call. */
#pragma once
#include <sys/socket.h>
#include <sys/un.h>

long readlink_in_view(int folder, const char *path, char *target, size_t room);
int access_in_view(int folder, const char *path, int wanted, int flags);

/* Writes the path of a Unix address to `path`, which holds PATH_MAX. Returns 0 for any other address. */
int socket_path(const void *address, socklen_t length, char *path);
