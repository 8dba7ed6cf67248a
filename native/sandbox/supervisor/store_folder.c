#include "store_folder.h"
#include "../view/store.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define BLOCK_BYTES 512
#define LARGEST_LIBRARY (1 << 26)

static const char *outer_folder(char *outer, const char *path) {
  *(char *)mempcpy(outer, path, strrchr(path, '/') - path) = '\0';
  return outer;
}

static int make_index(int folder) {
  int fd = openat(folder, INDEX_NAME, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  /* With its space reserved, a full disk cannot end a process that writes to the mapping. */
  static const char zeros[INDEX_BYTES];
  int result = fd >= 0 && write(fd, zeros, sizeof zeros) == sizeof zeros ? 0 : -errno;
  if (fd >= 0) close(fd);
  return result;
}

/* A link will do unless the agent can become a user who cannot follow it, or `library` is one of our descriptors. */
static int add_library(int folder, const char *library) {
  struct statvfs volume;
  int needs_copy = geteuid() == 0 || strncmp(library, "/proc/", 6) == 0;
  int can_run_copy = fstatvfs(folder, &volume) == 0 && !(volume.f_flag & ST_NOEXEC);
  if (!needs_copy || !can_run_copy) return symlinkat(library, folder, LIBRARY_NAME) == 0 ? 0 : -errno;
  int from = open(library, O_RDONLY | O_CLOEXEC);
  if (from < 0) return -errno;
  int to = openat(folder, LIBRARY_NAME, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0755);
  ssize_t count = -1;
  while (to >= 0 && (count = sendfile(to, from, NULL, LARGEST_LIBRARY)) > 0) continue;
  int result = count < 0 ? -errno : 0;
  close(from);
  if (to >= 0) close(to);
  return result;
}

static int fill_store(const char *path, const char *library) {
  char outer[PATH_MAX];
  if (mkdir(outer_folder(outer, path), geteuid() == 0 ? 0711 : 0700) < 0 || mkdir(path, S_ISVTX | 0777) < 0) return -errno;
  int folder = open(path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (folder < 0) return -errno;
  int result = make_index(folder);
  if (result == 0) result = add_library(folder, library);
  close(folder);
  return result;
}

/* Returns whether it got the lock, which lasts as long as this process. */
static int lock_folder(const char *outer, int kind) {
  int fd = open(outer, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  return fd >= 0 && flock(fd, kind | LOCK_NB) == 0;
}

int make_store(const char *path, const char *library) {
  char outer[PATH_MAX];
  mode_t mask = umask(0);
  int result = access(path, F_OK) == 0 ? 0 : fill_store(path, library);
  umask(mask);
  if (result < 0) remove_store(path);
  else lock_folder(outer_folder(outer, path), LOCK_SH);
  return result;
}

enum purpose { MEASURING, REMOVING };

/* Returns the bytes that an entry and all below it take. Follows no link. */
static long long walk(int folder, const char *name, enum purpose purpose) {
  struct stat status;
  if (purpose == REMOVING && unlinkat(folder, name, 0) == 0) return 0;
  if (fstatat(folder, name, &status, AT_SYMLINK_NOFOLLOW) < 0) return 0;
  long long bytes = status.st_blocks * BLOCK_BYTES;
  if (!S_ISDIR(status.st_mode)) return bytes;
  /* Root needs no rights, and must not act on a path that another user could replace. */
  if (purpose == REMOVING && geteuid() != 0 && ~status.st_mode & S_IRWXU) fchmodat(folder, name, S_IRWXU, 0);
  int fd = openat(folder, name, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  DIR *stream = fd < 0 ? NULL : fdopendir(fd);
  for (struct dirent *entry; stream && (entry = readdir(stream));) {
    if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0) bytes += walk(fd, entry->d_name, purpose);
  }
  if (stream) closedir(stream);
  if (purpose == REMOVING) unlinkat(folder, name, AT_REMOVEDIR);
  return bytes;
}

long long store_bytes(const char *path) { return walk(AT_FDCWD, path, MEASURING); }

void remove_store(const char *path) {
  char outer[PATH_MAX];
  walk(AT_FDCWD, path, REMOVING);
  rmdir(outer_folder(outer, path));
}

void remove_if_abandoned(const char *outer) {
  if (lock_folder(outer, LOCK_EX)) walk(AT_FDCWD, outer, REMOVING);
}
