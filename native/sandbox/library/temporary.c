/* Temporary files, shared memory and named semaphores, which the C library makes without calling our `open`. */
#include "../../interposers/stream_modes.h"
#include "../view/entries.h"
#include "../view/opening.h"
#include "../view/store.h"
#include "library.h"
#include <errno.h>
#include <semaphore.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#define PLACEHOLDER "XXXXXX"
#define PLACEHOLDER_LENGTH 6
#define ATTEMPTS 1000
#define AS_FOLDER -1

static void fill_placeholder(char *placeholder) {
  static const char letters[] = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789";
  static _Atomic uint64_t count;
  struct timespec now;
  KERNEL(clock_gettime, CLOCK_MONOTONIC, &now);
  uint64_t bits = (now.tv_nsec + ((uint64_t)getpid() << 30) + count++) * 0x9e3779b97f4a7c15 >> 16;
  for (int i = 0; i < PLACEHOLDER_LENGTH; i++, bits /= sizeof letters - 1) placeholder[i] = letters[bits % (sizeof letters - 1)];
}

/* Returns a descriptor, or 0 with AS_FOLDER for `flags`. */
static long make_unique(char *pattern, int suffix_length, int flags) {
  long start = (long)strlen(pattern) - suffix_length - PLACEHOLDER_LENGTH, result = -EEXIST;
  if (suffix_length < 0 || start < 0 || memcmp(pattern + start, PLACEHOLDER, PLACEHOLDER_LENGTH) != 0) return -EINVAL;
  for (int attempt = 0; attempt < ATTEMPTS && result == -EEXIST; attempt++) {
    fill_placeholder(pattern + start);
    if (flags == AS_FOLDER) result = mkdir_in_view(AT_FDCWD, pattern, 0700);
    else result = open_in_view(AT_FDCWD, pattern, (flags & ~O_ACCMODE) | O_RDWR | O_CREAT | O_EXCL, 0600);
  }
  return result;
}

INTERPOSED int mkstemp(char *pattern) { return IN_VIEW(make_unique(pattern, 0, 0)); }
ALSO_NAMED(mkstemp, mkstemp64);

INTERPOSED int mkostemp(char *pattern, int flags) { return IN_VIEW(make_unique(pattern, 0, flags)); }
ALSO_NAMED(mkostemp, mkostemp64);

INTERPOSED int mkstemps(char *pattern, int suffix_length) { return IN_VIEW(make_unique(pattern, suffix_length, 0)); }
ALSO_NAMED(mkstemps, mkstemps64);

INTERPOSED int mkostemps(char *pattern, int suffix_length, int flags) {
  return IN_VIEW(make_unique(pattern, suffix_length, flags));
}
ALSO_NAMED(mkostemps, mkostemps64);

INTERPOSED char *mkdtemp(char *pattern) { return IN_VIEW(make_unique(pattern, 0, AS_FOLDER)) < 0 ? NULL : pattern; }

static long open_unnamed(void) {
  char path[PATH_MAX];
  draft_path(path);
  long fd = KERNEL(openat, AT_FDCWD, path, O_RDWR | O_CREAT | O_EXCL, 0600);
  if (fd >= 0) KERNEL(unlinkat, AT_FDCWD, path, 0);
  return fd;
}

INTERPOSED FILE *tmpfile(void) { return stream_on(IN_VIEW(open_unnamed()), "w+", NULL); }
ALSO_NAMED(tmpfile, tmpfile64);

#define SHARED_PATH_BYTES (NAME_MAX + 16)

/* For a name that is not valid, a path that nothing has. */
static const char *shared_path(char *path, const char *prefix, const char *name) {
  name += strspn(name, "/");
  if (!*name || strchr(name, '/') || strlen(name) > NAME_MAX) return "";
  stpcpy(stpcpy(stpcpy(path, "/dev/shm/"), prefix), name);
  return path;
}

INTERPOSED int shm_open(const char *name, int flags, mode_t mode) {
  char path[SHARED_PATH_BYTES];
  return IN_VIEW(open_in_view(AT_FDCWD, shared_path(path, "", name), flags | O_NOFOLLOW | O_CLOEXEC, mode));
}

INTERPOSED int shm_unlink(const char *name) {
  char path[SHARED_PATH_BYTES];
  return IN_VIEW(unlink_in_view(AT_FDCWD, shared_path(path, "", name), 0));
}

/* Takes over `fd`. An empty file is a new semaphore. */
static sem_t *map_semaphore(int fd, unsigned value) {
  int is_new = KERNEL(lseek, fd, 0, SEEK_END) == 0;
  if (is_new) KERNEL(ftruncate, fd, sizeof(sem_t));
  sem_t *semaphore = mmap(NULL, sizeof *semaphore, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  KERNEL(close, fd);
  if (semaphore == MAP_FAILED) return SEM_FAILED;
  if (is_new) sem_init(semaphore, 1, value);
  return semaphore;
}

INTERPOSED sem_t *sem_open(const char *name, int flags, ...) {
  char path[SHARED_PATH_BYTES];
  va_list rest;
  va_start(rest, flags);
  mode_t mode = flags & O_CREAT ? va_arg(rest, mode_t) : 0;
  unsigned value = flags & O_CREAT ? va_arg(rest, unsigned) : 0;
  va_end(rest);
  flags = (flags & (O_CREAT | O_EXCL)) | O_RDWR | O_NOFOLLOW | O_CLOEXEC;
  int fd = IN_VIEW(open_in_view(AT_FDCWD, shared_path(path, "sem.", name), flags, mode));
  return fd < 0 ? SEM_FAILED : map_semaphore(fd, value);
}

INTERPOSED int sem_close(sem_t *semaphore) { return munmap(semaphore, sizeof *semaphore); }

INTERPOSED int sem_unlink(const char *name) {
  char path[SHARED_PATH_BYTES];
  return IN_VIEW(unlink_in_view(AT_FDCWD, shared_path(path, "sem.", name), 0));
}
