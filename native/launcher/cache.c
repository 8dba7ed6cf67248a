/* The executable carries the runtime, the program and the native library. They are unpacked once per user, into
 * folders named after their contents. */
#include "cache.h"
#include "payload.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

static int join(char *path, const char *folder, const char *name) {
  if (snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX) return 1;
  errno = ENAMETOOLONG;
  return 0;
}

static int write_all(int fd, const char *start, const char *end) {
  while (start < end) {
    ssize_t written = write(fd, start, end - start);
    if (written < 0 && errno != EINTR) return 0;
    if (written > 0) start += written;
  }
  return 1;
}

/* Renaming a whole file into place is what makes two first starts at once safe. */
static int place(char *path, const char *folder, const char *name, const char *start, const char *end) {
  struct stat status;
  char partial[PATH_MAX];
  if (!join(path, folder, name) || !join(partial, folder, "partial-XXXXXX")) return 0;
  if (stat(path, &status) == 0 && status.st_size == end - start) return 1;
  if (mkdir(folder, 0700) < 0 && errno != EEXIST) return 0;
  int fd = mkostemp(partial, O_CLOEXEC);
  if (fd < 0) return 0;
  int is_written = write_all(fd, start, end) && fchmod(fd, 0755) == 0;
  if (close(fd) == 0 && is_written && rename(partial, path) == 0) return 1;
  int error = errno;
  unlink(partial);
  errno = error;
  return 0;
}

/* Whoever can rename our folder can put their own program in its place. */
static int is_safe_parent(const char *parent) {
  struct stat status;
  if (stat(parent, &status) < 0) return 0;
  int is_trusted_owner = status.st_uid == 0 || status.st_uid == geteuid();
  if (is_trusted_owner && (!(status.st_mode & S_IWOTH) || (status.st_mode & S_ISVTX))) return 1;
  errno = EPERM;
  return 0;
}

static int is_private_folder(const char *path) {
  struct stat status;
  struct statvfs mount;
  if ((mkdir(path, 0700) < 0 && errno != EEXIST) || lstat(path, &status) < 0 || statvfs(path, &mount) < 0) return 0;
  errno = EPERM;
  return S_ISDIR(status.st_mode) && status.st_uid == geteuid() && !(status.st_mode & 077) && !(mount.f_flag & ST_NOEXEC);
}

static int place_all(char *folder, const char *root, const struct payload *payload) {
  char path[PATH_MAX];
  if (!join(folder, root, payload->folder)) return 0;
  for (const struct carried_file *file = payload->files; file < payload->files + payload->count; file++) {
    if (!place(path, folder, file->name, file->start, file->end)) return 0;
  }
  return 1;
}

static int unpack_under(const char *parent, const char *name, struct unpacked *files) {
  char root[PATH_MAX], runtime[PATH_MAX], program[PATH_MAX];
  return parent && parent[0] == '/' && is_safe_parent(parent) && join(root, parent, name) && is_private_folder(root) &&
         place_all(runtime, root, &runtime_payload) && place_all(program, root, &program_payload) &&
         join(files->runtime, runtime, "dbpmda") && join(files->program, program, "main.js") &&
         join(files->runtime_cache, program, "cache");
}

/* Under sudo, HOME may be someone else's, and must not gain a folder that they cannot remove. */
static const char *home_cache(char *path) {
  const char *home = getenv("HOME");
  struct stat status;
  if (!home || stat(home, &status) < 0 || status.st_uid != geteuid() || !join(path, home, ".cache")) return NULL;
  mkdir(path, 0700);
  return path;
}

int unpack(struct unpacked *files) {
  char cache[PATH_MAX], shared_name[32];
  if (unpack_under(getenv("XDG_CACHE_HOME"), "dbpmda", files) || unpack_under(home_cache(cache), "dbpmda", files)) return 1;
  const char *shared[] = {getenv("TMPDIR"), "/tmp", "/var/tmp", "/dev/shm"};
  snprintf(shared_name, sizeof shared_name, "dbpmda-%u", (unsigned)geteuid());
  for (size_t i = 0; i < sizeof shared / sizeof *shared; i++) {
    if (unpack_under(shared[i], shared_name, files)) return 1;
  }
  fprintf(stderr,
          "dbpmda: found no private folder to unpack into (%s).\n"
          "Set XDG_CACHE_HOME to a folder of yours that has 100 MB free and allows programs to run.\n",
          strerror(errno));
  return 0;
}
