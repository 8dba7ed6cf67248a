/* Changes to a fed path that do not open it. None of them reaches a real file. */
#include "interpose.h"
#include "place.h"
#include "stand_in.h"
#include "written.h"
#include <fcntl.h>
#include <string.h>
#include <sys/sendfile.h>
#include <sys/time.h>
#include <unistd.h>
#include <utime.h>

#define SENT_BYTES (1 << 24)

static int is_fed_file(struct place *place, int folder, const char *path) {
  return find_place(place, folder, path) && is_file(present_feed(place->name));
}

INTERPOSED int unlinkat(int folder, const char *path, int flags) {
  struct place place;
  if (!is_fed_file(&place, folder, path)) return REAL(unlinkat)(folder, place.path, flags);
  return flags & AT_REMOVEDIR ? fail_with(ENOTDIR) : remove_fed_file(place.name);
}

INTERPOSED int unlink(const char *path) {
  struct place place;
  return is_fed_file(&place, AT_FDCWD, path) ? remove_fed_file(place.name) : REAL(unlink)(place.path);
}

INTERPOSED int remove(const char *path) {
  struct place place;
  return is_fed_file(&place, AT_FDCWD, path) ? remove_fed_file(place.name) : REAL(remove)(place.path);
}

INTERPOSED int truncate(const char *path, off_t length) {
  struct place place;
  if (!is_fed_file(&place, AT_FDCWD, path)) return REAL(truncate)(place.path, length);
  int fd = open_for_writing(place.name, O_WRONLY | O_CLOEXEC);
  int result = fd < 0 ? -1 : ftruncate(fd, length);
  if (fd >= 0) close(fd);
  return result;
}
ALSO_NAMED(truncate, truncate64);

static int copy_file(const struct place *old, const struct place *place, int flags) {
  /* As a caller, we keep these out of the journal. */
  int from = open_path(old->folder, old->path, O_RDONLY | O_CLOEXEC, 0, copy_file);
  if (from < 0) return -1;
  int to = open_path(place->folder, place->path, O_WRONLY | O_CREAT | O_CLOEXEC | flags, 0666, copy_file);
  ssize_t count = -1;
  while (to >= 0 && (count = sendfile(to, from, NULL, SENT_BYTES)) > 0) continue;
  int error = errno;
  close(from);
  if (to >= 0) close(to);
  return count < 0 ? fail_with(error) : 0;
}

/* `is_fed_file` must see both, since it fills in their places. */
static int is_either_fed(struct place *old, int from, const char *old_path, struct place *place, int to, const char *path) {
  int is_old_fed = is_fed_file(old, from, old_path);
  return is_fed_file(place, to, path) || is_old_fed;
}

static int move_file(int from, const char *old_path, int to, const char *path, unsigned flags) {
  struct place old, place;
  if (!is_either_fed(&old, from, old_path, &place, to, path)) {
    return flags ? REAL(renameat2)(from, old.path, to, place.path, flags) : REAL(renameat)(from, old.path, to, place.path);
  }
  if (flags & ~RENAME_NOREPLACE) return fail_with(EINVAL);
  if (strcmp(old.name, place.name) == 0) return 0;
  return copy_file(&old, &place, flags ? O_EXCL : O_TRUNC) < 0 ? -1 : unlinkat(from, old_path, 0);
}

INTERPOSED int rename(const char *old, const char *path) { return move_file(AT_FDCWD, old, AT_FDCWD, path, 0); }

INTERPOSED int renameat(int from, const char *old, int to, const char *path) { return move_file(from, old, to, path, 0); }

INTERPOSED int renameat2(int from, const char *old, int to, const char *path, unsigned flags) {
  return move_file(from, old, to, path, flags);
}

INTERPOSED int linkat(int from, const char *old_path, int to, const char *path, int flags) {
  struct place old, place;
  if (is_either_fed(&old, from, old_path, &place, to, path)) return copy_file(&old, &place, O_EXCL);
  return REAL(linkat)(from, old.path, to, place.path, flags);
}

INTERPOSED int link(const char *old, const char *path) { return linkat(AT_FDCWD, old, AT_FDCWD, path, 0); }

/* A feed has no attributes to change. */
static int ignore_change(const char *name) {
  struct feed feed = present_feed(name);
  return feed.kind == FEED_ERROR ? fail_with(feed.number) : 0;
}

/* `arguments` uses `path`. */
#define ATTRIBUTE_CHANGE(function, parameters, folder, arguments)                                                      \
  INTERPOSED int function parameters {                                                                                 \
    struct place place;                                                                                                \
    if (is_fed_file(&place, folder, path)) return ignore_change(place.name);                                           \
    path = place.path;                                                                                                 \
    return REAL(function) arguments;                                                                                   \
  }

ATTRIBUTE_CHANGE(chmod, (const char *path, mode_t mode), AT_FDCWD, (path, mode))
ATTRIBUTE_CHANGE(fchmodat, (int folder, const char *path, mode_t mode, int flags), folder, (folder, path, mode, flags))
ATTRIBUTE_CHANGE(chown, (const char *path, uid_t user, gid_t group), AT_FDCWD, (path, user, group))
ATTRIBUTE_CHANGE(lchown, (const char *path, uid_t user, gid_t group), AT_FDCWD, (path, user, group))
ATTRIBUTE_CHANGE(fchownat, (int folder, const char *path, uid_t user, gid_t group, int flags), folder,
                 (folder, path, user, group, flags))
ATTRIBUTE_CHANGE(utime, (const char *path, const struct utimbuf *times), AT_FDCWD, (path, times))
ATTRIBUTE_CHANGE(utimes, (const char *path, const struct timeval times[2]), AT_FDCWD, (path, times))
ATTRIBUTE_CHANGE(utimensat, (int folder, const char *path, const struct timespec times[2], int flags), folder,
                 (folder, path, times, flags))
