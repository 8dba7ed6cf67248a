/* Unix sockets, whose addresses are files. */
#include "../view/entries.h"
#include "../view/lookups.h"
#include "library.h"
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

/* The address of a private file. Returns a descriptor that must stay open while it is used, since a path in the store
 * may be too long for an address. */
static int address_of(struct location *at, struct sockaddr_un *address) {
  char link[LINK_BYTES], *slash = strrchr(at->private_path, '/');
  *slash = '\0';
  int folder = KERNEL(openat, AT_FDCWD, at->private_path, O_PATH | O_CLOEXEC);
  *slash = '/';
  if (folder < 0) return folder;
  *address = (struct sockaddr_un){.sun_family = AF_UNIX};
  if (strlen(descriptor_link(link, folder)) + strlen(slash) >= sizeof address->sun_path) {
    KERNEL(close, folder);
    return -ENAMETOOLONG;
  }
  stpcpy(stpcpy(address->sun_path, link), slash);
  return folder;
}

static int bind_in_view(int fd, const char *path) {
  struct location at;
  struct sockaddr_un address;
  int result = begin_entry(&at, AT_FDCWD, path);
  if (result < 0) return result == -EEXIST ? -EADDRINUSE : result;
  int folder = address_of(&at, &address);
  result = folder < 0 ? folder : KERNEL(bind, fd, &address, sizeof address);
  if (folder >= 0) KERNEL(close, folder);
  return finish_entry(&at, result);
}

INTERPOSED int bind(int fd, __CONST_SOCKADDR_ARG address, socklen_t length) {
  char path[PATH_MAX];
  if (socket_path(address.__sockaddr__, length, path)) return IN_VIEW(bind_in_view(fd, path));
  return with_errno(KERNEL(bind, fd, address.__sockaddr__, length));
}

struct destination {
  const struct sockaddr *address;
  socklen_t length;
  /* To be closed after the call, or -1. */
  int folder;
  struct sockaddr_un private_address;
};

/* Returns 0, or -1 with errno. */
static int find_destination(struct destination *to, const struct sockaddr *address, socklen_t length) {
  struct location at;
  char given[PATH_MAX];
  const char *path = given;
  *to = (struct destination){.address = address, .length = length, .folder = -1};
  if (!alters_files() || !socket_path(address, length, given)) return 0;
  if (with_errno(redirect(&at, AT_FDCWD, &path, 1)) < 0) return -1;
  if (path != at.private_path) return 0;
  to->address = (struct sockaddr *)&to->private_address;
  to->length = sizeof to->private_address;
  to->folder = with_errno(address_of(&at, &to->private_address));
  return to->folder < 0 ? -1 : 0;
}

static ssize_t after_call(const struct destination *to, ssize_t result) {
  if (to->folder >= 0) KERNEL(close, to->folder);
  return result;
}

INTERPOSED int connect(int fd, __CONST_SOCKADDR_ARG address, socklen_t length) {
  struct destination to;
  if (find_destination(&to, address.__sockaddr__, length) < 0) return -1;
  return after_call(&to, REAL(connect)(fd, to.address, to.length));
}

INTERPOSED ssize_t sendto(int fd, const void *data, size_t size, int flags, __CONST_SOCKADDR_ARG address, socklen_t length) {
  struct destination to;
  if (find_destination(&to, address.__sockaddr__, length) < 0) return -1;
  return after_call(&to, REAL(sendto)(fd, data, size, flags, to.address, to.length));
}
