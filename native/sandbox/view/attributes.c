#include "attributes.h"
#include "copy_up.h"
#include "kernel.h"
#include "opening.h"
#include "store.h"
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

static int follows(int flags) { return !(flags & AT_SYMLINK_NOFOLLOW); }

/* Not inlined, so that an unchanged path needs no room on a small stack. */
__attribute__((noinline)) static int stat_changed(int folder, const char *path, struct stat *status, int flags) {
  struct location at;
  int result = locate_existing(&at, folder, path, follows(flags));
  if (result == 0) *status = at.status;
  return result;
}

int stat_in_view(int folder, const char *path, struct stat *status, int flags) {
  if (!is_unchanged(folder, path, follows(flags))) return stat_changed(folder, path, status, flags);
  return acting_for ? LET_THROUGH : KERNEL(newfstatat, folder, path, status, flags);
}

static struct statx_timestamp timestamp_of(struct timespec time) {
  return (struct statx_timestamp){.tv_sec = time.tv_sec, .tv_nsec = time.tv_nsec};
}

int statx_in_view(int folder, const char *path, int flags, unsigned mask, struct statx *status) {
  struct location at;
  if (is_unchanged(folder, path, follows(flags))) {
    return acting_for ? LET_THROUGH : KERNEL(statx, folder, path, flags, mask, status);
  }
  int result = locate_existing(&at, folder, path, follows(flags));
  if (result < 0 || (result = KERNEL(statx, folder, present_path(&at), flags, mask, status)) < 0) return result;
  status->stx_mode = at.status.st_mode;
  status->stx_uid = at.status.st_uid;
  status->stx_gid = at.status.st_gid;
  status->stx_atime = timestamp_of(at.status.st_atim);
  status->stx_mtime = timestamp_of(at.status.st_mtim);
  return 0;
}

enum needed_right { OWNERSHIP, OWNERSHIP_OR_WRITING };

/* Writes to `target`, which holds PATH_MAX, the path on which to make the change. It is no link, unless `flags` say that
 * the link itself is meant, or it leads to a nameless file. */
static int prepare_change(char *target, int folder, const char *path, int flags, enum needed_right needed) {
  struct location at;
  char link[LINK_BYTES];
  if (!path && folder == AT_FDCWD) return -EFAULT;
  if (!path || (flags & AT_EMPTY_PATH && !*path)) {
    if (folder != AT_FDCWD && KERNEL(fcntl, folder, F_GETFD) < 0) return -EBADF;
    path = folder == AT_FDCWD ? "." : descriptor_link(link, folder);
    flags = 0;
  }
  int result = locate_existing(&at, folder, path, follows(flags));
  if (result < 0) return result;
  if (at.presence == REAL_FILE && !at.is_nameless) {
    uid_t user = KERNEL(setfsuid, -1);
    int may_write = needed == OWNERSHIP_OR_WRITING && check_rights(at.start, real_path(&at), W_OK) == 0;
    if (user != 0 && user != at.status.st_uid && !may_write) return -EPERM;
    if (!S_ISREG(at.status.st_mode) && !S_ISLNK(at.status.st_mode)) return copy_attributes(&at, target);
    result = copy_up(&at, WITH_CONTENT);
  }
  strcpy(target, at.is_nameless ? at.name : at.private_path);
  return result;
}

int chmod_in_view(int folder, const char *path, int flags, mode_t mode) {
  char target[PATH_MAX], first;
  int result = prepare_change(target, folder, path, flags, OWNERSHIP);
  if (result == 0 && !follows(flags) && KERNEL(readlinkat, AT_FDCWD, target, &first, 1) >= 0) return -EOPNOTSUPP;
  return result < 0 ? result : KERNEL(fchmodat, AT_FDCWD, target, mode);
}

int chown_in_view(int folder, const char *path, int flags, uid_t user, gid_t group) {
  char target[PATH_MAX];
  int result = prepare_change(target, folder, path, flags, OWNERSHIP);
  return result < 0 ? result : KERNEL(fchownat, AT_FDCWD, target, user, group, flags & AT_SYMLINK_NOFOLLOW);
}

int set_times_in_view(int folder, const char *path, int flags, const struct timespec *times) {
  char target[PATH_MAX];
  int result = prepare_change(target, folder, path, flags, OWNERSHIP_OR_WRITING);
  return result < 0 ? result : KERNEL(utimensat, AT_FDCWD, target, times, flags & AT_SYMLINK_NOFOLLOW);
}

int set_microseconds_in_view(int folder, const char *path, int flags, const struct timeval *times) {
  struct timespec exact[2];
  for (int i = 0; times && i < 2; i++) TIMEVAL_TO_TIMESPEC(&times[i], &exact[i]);
  return set_times_in_view(folder, path, flags, times ? exact : NULL);
}

int set_seconds_in_view(const char *path, const struct utimbuf *times) {
  return set_times_in_view(AT_FDCWD, path, 0, times ? (struct timespec[]){{times->actime, 0}, {times->modtime, 0}} : NULL);
}

int set_xattr_in_view(int folder, const char *path, int flags, const long *rest) {
  char target[PATH_MAX];
  int result = prepare_change(target, folder, path, flags, OWNERSHIP_OR_WRITING);
  if (result < 0) return result;
  return MARKED_CALL(follows(flags) ? SYS_setxattr : SYS_lsetxattr, target, rest[0], rest[1], rest[2], rest[3], 0);
}

int remove_xattr_in_view(int folder, const char *path, int flags, const char *name) {
  char target[PATH_MAX];
  int result = prepare_change(target, folder, path, flags, OWNERSHIP_OR_WRITING);
  if (result < 0) return result;
  return follows(flags) ? KERNEL(removexattr, target, name) : KERNEL(lremovexattr, target, name);
}
