#include "lookups.h"
#include "kernel.h"
#include "locate.h"
#include "opening.h"
#include "store.h"
#include <stddef.h>
#include <string.h>

long readlink_in_view(int folder, const char *path, char *target, size_t room) {
  struct location at;
  char whole[PATH_MAX];
  const char *given = path;
  long length = redirect(&at, folder, &path, 0);
  if (length < 0) return length;
  if (acting_for && path == given) return LET_THROUGH;
  if (!has_changes() || room == 0) return KERNEL(readlinkat, folder, path, target, room);
  if ((length = KERNEL(readlinkat, folder, path, whole, sizeof whole - 1)) < 0) return length;
  whole[length] = '\0';
  /* A link in /proc may lead into the store. */
  to_public_name(whole);
  length = strnlen(whole, room);
  memcpy(target, whole, length);
  return length;
}

int access_in_view(int folder, const char *path, int wanted, int flags) {
  struct location at;
  const char *given = path;
  int result = redirect(&at, folder, &path, !(flags & AT_SYMLINK_NOFOLLOW));
  if (result < 0) return result;
  if (acting_for && path == given) return LET_THROUGH;
  return flags ? KERNEL(faccessat2, folder, path, wanted, flags) : KERNEL(faccessat, folder, path, wanted);
}

int socket_path(const void *address, socklen_t length, char *path) {
  const struct sockaddr_un *local = address;
  size_t start = offsetof(struct sockaddr_un, sun_path);
  if (!local || length <= start || length > sizeof *local) return 0;
  if (local->sun_family != AF_UNIX || !local->sun_path[0]) return 0;
  *(char *)mempcpy(path, local->sun_path, length - start) = '\0';
  return 1;
}
