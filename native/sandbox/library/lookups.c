/* The functions that open a path or ask about it. */
#include "../view/lookups.h"
#include "../../interposers/stream_modes.h"
#include "../view/attributes.h"
#include "../view/locate.h"
#include "../view/opening.h"
#include "../view/store.h"
#include "library.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <sys/xattr.h>
#include <unistd.h>

#define UNUSED __attribute__((unused))

/* The body of a function that changes nothing, and returns -1 if it fails. `call` uses `path`. */
#define REDIRECTED(folder, path, follows, call)                                                                        \
  struct location at;                                                                                                  \
  return IN_VIEW(redirect(&at, folder, &path, follows)) < 0 ? -1 : call

int open_path(int folder, const char *path, int flags, int mode, UNUSED const void *caller) {
  return IN_VIEW(open_in_view(folder, path, flags, mode));
}

FILE *open_stream(const char *path, const char *mode, FILE *old, UNUSED const void *caller) {
  char link[LINK_BYTES];
  int flags = flags_for_mode(mode);
  start_library();
  if (flags < 0 || (!(flags & CHANGING_FLAGS) && is_unchanged(AT_FDCWD, path, 1))) {
    return old ? REAL(freopen)(path, mode, old) : REAL(fopen)(path, mode);
  }
  if (old) fflush(old);
  if (old && !path) path = descriptor_link(link, fileno(old));
  return stream_on(with_errno(open_in_view(AT_FDCWD, path, flags, 0666)), mode, old);
}

int status_of(int folder, const char *path, struct stat *status, int flags, UNUSED const void *caller) {
  return IN_VIEW(stat_in_view(folder, path, status, flags));
}

int extended_status_of(int folder, const char *path, int flags, unsigned mask, struct statx *status,
                       UNUSED const void *caller) {
  int result = IN_VIEW(statx_in_view(folder, path, flags, mask, status));
  return result < 0 && errno == ENOSYS ? REAL(statx)(folder, path, flags, mask, status) : result;
}

int check_access(int folder, const char *path, int wanted, int flags, UNUSED const void *caller) {
  REDIRECTED(folder, path, !(flags & AT_SYMLINK_NOFOLLOW), REAL(faccessat)(folder, path, wanted, flags));
}

ssize_t read_link(int folder, const char *path, char *target, size_t room, UNUSED const void *caller) {
  return IN_VIEW(readlink_in_view(folder, path, target, room));
}

char *resolve_path(const char *path, char *resolved, UNUSED const void *caller) {
  struct location at;
  /* By name alone, the loader may find the oldest realpath, which needs a buffer. */
  if (!alters_files() || !path) return resolved ? REAL(realpath)(path, resolved) : REAL(canonicalize_file_name)(path);
  if (with_errno(locate_existing(&at, AT_FDCWD, path, 1)) < 0) return NULL;
  const char *name = at.name[0] ? at.name : "/";
  return resolved ? strcpy(resolved, name) : strdup(name);
}

INTERPOSED int chdir(const char *path) { REDIRECTED(AT_FDCWD, path, 1, REAL(chdir)(path)); }

/* Writes the public name of the current folder to `name`, if it is a private one. */
static int is_in_private_tree(char *name) {
  char folder[PATH_MAX];
  if (!alters_files() || path_of_folder(AT_FDCWD, name) < 0 || !split_private_path(name, folder)) return 0;
  to_public_name(name);
  return 1;
}

static char *current_folder(char *buffer, size_t size) {
  char name[PATH_MAX];
  if (!is_in_private_tree(name)) return REAL(getcwd)(buffer, size);
  if (!buffer && size == 0) return strdup(name);
  if (with_errno(strlen(name) < size ? 0 : -ERANGE) < 0) return NULL;
  if (!buffer) buffer = malloc(size);
  return buffer ? strcpy(buffer, name) : NULL;
}

INTERPOSED char *getcwd(char *buffer, size_t size) { return current_folder(buffer, size); }

INTERPOSED char *__getcwd_chk(char *buffer, size_t size, size_t room) {
  return size > room ? REAL(__getcwd_chk)(buffer, size, room) : current_folder(buffer, size);
}

INTERPOSED char *get_current_dir_name(void) {
  char name[PATH_MAX];
  return is_in_private_tree(name) ? strdup(name) : REAL(get_current_dir_name)();
}

/* A changed file still counts as being on the file system of the real folder that holds it. */
static int to_real_file_system(struct location *at, const char **path) {
  int result = redirect(at, AT_FDCWD, path, 1);
  if (result < 0 || *path != at->private_path) return result;
  strcpy(at->name + at->layer_length, "/");
  *path = at->name;
  return 0;
}

INTERPOSED int statfs(const char *path, struct statfs *status) {
  struct location at;
  return IN_VIEW(to_real_file_system(&at, &path)) < 0 ? -1 : REAL(statfs)(path, status);
}
ALSO_NAMED(statfs, statfs64);

INTERPOSED int statvfs(const char *path, struct statvfs *status) {
  struct location at;
  return IN_VIEW(to_real_file_system(&at, &path)) < 0 ? -1 : REAL(statvfs)(path, status);
}
ALSO_NAMED(statvfs, statvfs64);

INTERPOSED long pathconf(const char *path, int name) { REDIRECTED(AT_FDCWD, path, 1, REAL(pathconf)(path, name)); }

INTERPOSED int inotify_add_watch(int fd, const char *path, uint32_t mask) {
  REDIRECTED(AT_FDCWD, path, !(mask & IN_DONT_FOLLOW), REAL(inotify_add_watch)(fd, path, mask));
}

INTERPOSED ssize_t getxattr(const char *path, const char *name, void *value, size_t size) {
  REDIRECTED(AT_FDCWD, path, 1, REAL(getxattr)(path, name, value, size));
}

INTERPOSED ssize_t lgetxattr(const char *path, const char *name, void *value, size_t size) {
  REDIRECTED(AT_FDCWD, path, 0, REAL(lgetxattr)(path, name, value, size));
}

INTERPOSED ssize_t listxattr(const char *path, char *names, size_t size) {
  REDIRECTED(AT_FDCWD, path, 1, REAL(listxattr)(path, names, size));
}

INTERPOSED ssize_t llistxattr(const char *path, char *names, size_t size) {
  REDIRECTED(AT_FDCWD, path, 0, REAL(llistxattr)(path, names, size));
}
