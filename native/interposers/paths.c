/* The forms of open, stat, access, readlink and realpath. */
#include "interposers.h"
#include <fcntl.h>
#include <limits.h>
#include <mntent.h>
#include <stdarg.h>
#include <stdlib.h>
#include <unistd.h>

/* The argument after `flags`, where there is one. */
#define MODE_AFTER(flags)                                                                                              \
  __extension__({                                                                                                      \
    va_list rest;                                                                                                      \
    va_start(rest, flags);                                                                                             \
    int mode = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(rest, int) : 0;                          \
    va_end(rest);                                                                                                      \
    mode;                                                                                                              \
  })

INTERPOSED int open(const char *path, int flags, ...) { return open_path(AT_FDCWD, path, flags, MODE_AFTER(flags), CALLER); }
ALSO_NAMED(open, open64);
ALSO_NAMED(open, __open);
ALSO_NAMED(open, __open64);

INTERPOSED int openat(int folder, const char *path, int flags, ...) {
  return open_path(folder, path, flags, MODE_AFTER(flags), CALLER);
}
ALSO_NAMED(openat, openat64);

INTERPOSED int __open_2(const char *path, int flags) { return open_path(AT_FDCWD, path, flags, 0, CALLER); }
ALSO_NAMED(__open_2, __open64_2);

INTERPOSED int __openat_2(int folder, const char *path, int flags) { return open_path(folder, path, flags, 0, CALLER); }
ALSO_NAMED(__openat_2, __openat64_2);

INTERPOSED int creat(const char *path, mode_t mode) {
  return open_path(AT_FDCWD, path, O_WRONLY | O_CREAT | O_TRUNC, mode, CALLER);
}
ALSO_NAMED(creat, creat64);

INTERPOSED FILE *fopen(const char *path, const char *mode) { return open_stream(path, mode, NULL, CALLER); }
ALSO_NAMED(fopen, fopen64);

INTERPOSED FILE *freopen(const char *path, const char *mode, FILE *old) { return open_stream(path, mode, old, CALLER); }
ALSO_NAMED(freopen, freopen64);

INTERPOSED FILE *setmntent(const char *path, const char *mode) {
  FILE *stream = open_stream(path, mode, NULL, CALLER);
  if (stream) fcntl(fileno(stream), F_SETFD, FD_CLOEXEC);
  return stream;
}

INTERPOSED int stat(const char *path, struct stat *status) { return status_of(AT_FDCWD, path, status, 0, CALLER); }
ALSO_NAMED(stat, stat64);

INTERPOSED int lstat(const char *path, struct stat *status) {
  return status_of(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW, CALLER);
}
ALSO_NAMED(lstat, lstat64);

INTERPOSED int fstatat(int folder, const char *path, struct stat *status, int flags) {
  return status_of(folder, path, status, flags, CALLER);
}
ALSO_NAMED(fstatat, fstatat64);

/* What a program calls that was built with a C library before 2.33. */
INTERPOSED int __xstat(__attribute__((unused)) int version, const char *path, struct stat *status) {
  return status_of(AT_FDCWD, path, status, 0, CALLER);
}
ALSO_NAMED(__xstat, __xstat64);

INTERPOSED int __lxstat(__attribute__((unused)) int version, const char *path, struct stat *status) {
  return status_of(AT_FDCWD, path, status, AT_SYMLINK_NOFOLLOW, CALLER);
}
ALSO_NAMED(__lxstat, __lxstat64);

INTERPOSED int __fxstatat(__attribute__((unused)) int version, int folder, const char *path, struct stat *status,
                          int flags) {
  return status_of(folder, path, status, flags, CALLER);
}
ALSO_NAMED(__fxstatat, __fxstatat64);

INTERPOSED int statx(int folder, const char *path, int flags, unsigned mask, struct statx *status) {
  return extended_status_of(folder, path, flags, mask, status, CALLER);
}

INTERPOSED int access(const char *path, int wanted) { return check_access(AT_FDCWD, path, wanted, 0, CALLER); }

INTERPOSED int euidaccess(const char *path, int wanted) { return check_access(AT_FDCWD, path, wanted, AT_EACCESS, CALLER); }
ALSO_NAMED(euidaccess, eaccess);

INTERPOSED int faccessat(int folder, const char *path, int wanted, int flags) {
  return check_access(folder, path, wanted, flags, CALLER);
}

INTERPOSED ssize_t readlink(const char *path, char *target, size_t room) {
  return read_link(AT_FDCWD, path, target, room, CALLER);
}

INTERPOSED ssize_t readlinkat(int folder, const char *path, char *target, size_t room) {
  return read_link(folder, path, target, room, CALLER);
}

/* In the fortified forms, the C library's own function ends the program if the buffer is too small. */
INTERPOSED ssize_t __readlink_chk(const char *path, char *target, size_t room, size_t size) {
  return room > size ? REAL(__readlink_chk)(path, target, room, size) : read_link(AT_FDCWD, path, target, room, CALLER);
}

INTERPOSED ssize_t __readlinkat_chk(int folder, const char *path, char *target, size_t room, size_t size) {
  if (room > size) return REAL(__readlinkat_chk)(folder, path, target, room, size);
  return read_link(folder, path, target, room, CALLER);
}

INTERPOSED char *realpath(const char *path, char *resolved) { return resolve_path(path, resolved, CALLER); }

INTERPOSED char *canonicalize_file_name(const char *path) { return resolve_path(path, NULL, CALLER); }

INTERPOSED char *__realpath_chk(const char *path, char *resolved, size_t size) {
  return size < PATH_MAX ? REAL(__realpath_chk)(path, resolved, size) : resolve_path(path, resolved, CALLER);
}
