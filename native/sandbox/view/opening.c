#include "opening.h"
#include "copy_up.h"
#include "kernel.h"
#include "signals.h"
#include "store.h"
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/sysmacros.h>
#include <unistd.h>

/* A larger file that is opened only to be appended to starts empty, since every copy would pay for its content. */
#define LARGEST_COPIED_LOG (16 << 20)
#define COVERAGE_SUFFIX ".gcda"

/* From the kernel's list of devices. */
enum { MEMORY_MAJOR = 1, TTY_MAJOR = 5, FIRST_PTS_MAJOR = 136, LAST_PTS_MAJOR = 143 };
enum { NULL_MINOR = 3, ZERO_MINOR = 5, FULL_MINOR = 7, RANDOM_MINOR = 8, URANDOM_MINOR = 9 };
enum { OWN_TTY_MINOR = 0, PTMX_MINOR = 2 };

static int is_harmless_device(const struct stat *status) {
  unsigned kind = major(status->st_rdev), unit = minor(status->st_rdev);
  if (!S_ISCHR(status->st_mode)) return 0;
  if (kind == MEMORY_MAJOR) return unit == NULL_MINOR || unit == ZERO_MINOR || (unit >= FULL_MINOR && unit <= URANDOM_MINOR);
  if (kind == TTY_MAJOR) return unit == OWN_TTY_MINOR || unit == PTMX_MINOR;
  return kind >= FIRST_PTS_MAJOR && kind <= LAST_PTS_MAJOR;
}

/* A setting of one of the copy's processes, or a pipe or deleted file that one of them has open. */
static int belongs_to_copy(const struct location *at) {
  if (at->presence != REAL_FILE || strncmp(at->name, "/proc/", 6) != 0) return 0;
  if (!at->is_nameless && (may_leave_proc(at->name) || strstr(at->name, "/net/"))) return 0;
  return is_in_copy(atoi(at->name + 6));
}

static int is_coverage_file(const char *path) {
  const char *dot = path ? strrchr(path, '.') : NULL;
  return dot && strcmp(dot, COVERAGE_SUFFIX) == 0;
}

/* The counts of all copies add up in the real file. The folders that gcov has just made for it are only private. */
static long open_coverage_file(int folder, const char *path, int flags, int mode) {
  char above[PATH_MAX];
  long fd = KERNEL(openat, folder, path, flags, mode);
  if (fd != -ENOENT || !(flags & O_CREAT)) return fd;
  for (const char *slash = path; (slash = strchr(slash + 1, '/'));) {
    *(char *)mempcpy(above, path, slash - path) = '\0';
    KERNEL(mkdirat, folder, above, 0755);
  }
  return KERNEL(openat, folder, path, flags, mode);
}

static long create(struct location *at, int flags, int mode) {
  if (!(flags & O_CREAT)) return -ENOENT;
  if (is_kernel_file(at->name) && !is_in_private_folder(at)) return at->name[1] == 'p' ? -ENOENT : -EACCES;
  long result = check_folder_rights(at);
  if (result < 0 || (result = reserve_entry(at)) < 0) return result;
  result = KERNEL(openat, AT_FDCWD, at->private_path, flags, mode);
  if (result < 0) hide_real_file(at);
  return result;
}

/* An agent opens a device to read and write because its ioctls ask for that. Those still work, and writes fail. */
static long open_device(const struct location *at, int flags) {
  if ((flags & O_ACCMODE) == O_WRONLY) return KERNEL(openat, AT_FDCWD, "/dev/null", flags);
  return KERNEL(openat, at->start, present_path(at), flags & ~CHANGING_FLAGS);
}

static enum content content_for(const struct location *at, int flags) {
  int is_write_only = (flags & O_ACCMODE) == O_WRONLY;
  int is_large_log = is_write_only && flags & O_APPEND && at->status.st_size > LARGEST_COPIED_LOG;
  return flags & O_TRUNC || is_large_log ? WITHOUT_CONTENT : WITH_CONTENT;
}

static long open_existing(struct location *at, int flags, int mode) {
  mode_t type = at->status.st_mode;
  int is_write_only = (flags & O_ACCMODE) == O_WRONLY;
  if (S_ISLNK(type) || S_ISDIR(type)) return S_ISDIR(type) ? -EISDIR : -ELOOP;
  if (!(flags & CHANGING_FLAGS & ~O_CREAT) || is_harmless_device(&at->status) || belongs_to_copy(at)) {
    if (acting_for && at->presence == REAL_FILE) return LET_THROUGH;
    return KERNEL(openat, at->start, present_path(at), flags & ~O_CREAT);
  }
  int result = check_rights(at->start, present_path(at), is_write_only ? W_OK : R_OK | W_OK);
  if (result < 0 && at->presence == REAL_FILE) return result;
  if (S_ISSOCK(type)) return -ENXIO;
  int is_to_real_reader = S_ISFIFO(type) && at->presence == REAL_FILE && is_write_only;
  if (S_ISCHR(type) || S_ISBLK(type) || is_to_real_reader) return open_device(at, flags);
  /* A write to a kernel's file replaces its value. */
  if (is_write_only && is_kernel_file(at->name)) flags |= O_TRUNC;
  if ((result = copy_up(at, content_for(at, flags))) < 0) return result;
  return KERNEL(openat, AT_FDCWD, at->private_path, flags & ~O_DIRECT, mode);
}

static long open_unnamed(const struct location *at, int flags, int mode) {
  if (at->presence == ABSENT) return -ENOENT;
  int result = S_ISDIR(at->status.st_mode) ? check_rights(at->start, present_path(at), W_OK) : -ENOTDIR;
  return result < 0 ? result : KERNEL(openat, AT_FDCWD, store, flags, mode);
}

/* These two are not inlined, so that an unchanged path needs no room on a small stack. */
__attribute__((noinline)) static long open_to_change(int folder, const char *path, int flags, int mode) {
  struct location at;
  int is_exclusive = flags & O_CREAT && flags & O_EXCL;
  int result = locate(&at, folder, path, !is_exclusive && !(flags & O_NOFOLLOW));
  if (result < 0) return result;
  if ((flags & O_TMPFILE) == O_TMPFILE) return open_unnamed(&at, flags, mode);
  if (at.presence == ABSENT) return path[strlen(path) - 1] == '/' ? -EISDIR : create(&at, flags, mode);
  return is_exclusive ? -EEXIST : open_existing(&at, flags, mode);
}

__attribute__((noinline)) static long open_redirected(int folder, const char *path, int flags) {
  struct location at;
  int result = locate_existing(&at, folder, path, !(flags & O_NOFOLLOW));
  if (result < 0) return result;
  /* What a device or a file in /proc gives may depend on who opened it. */
  int is_personal = at.presence == REAL_FILE && (is_kernel_file(at.name) || S_ISCHR(at.status.st_mode));
  return acting_for && is_personal ? LET_THROUGH : KERNEL(openat, folder, present_path(&at), flags);
}

long open_in_view(int folder, const char *path, int flags, int mode) {
  if (flags & CHANGING_FLAGS && !(flags & O_PATH)) {
    return is_coverage_file(path) ? open_coverage_file(folder, path, flags, mode) : open_to_change(folder, path, flags, mode);
  }
  if (!is_unchanged(folder, path, !(flags & O_NOFOLLOW))) return open_redirected(folder, path, flags);
  return acting_for ? LET_THROUGH : KERNEL(openat, folder, path, flags);
}

long truncate_in_view(const char *path, off_t length) {
  long fd = open_to_change(AT_FDCWD, path, O_WRONLY | O_NONBLOCK | O_CLOEXEC | (length == 0 ? O_TRUNC : 0), 0);
  if (fd < 0) return fd;
  long result = KERNEL(ftruncate, fd, length);
  KERNEL(close, fd);
  return result;
}
