#include "seal.h"
#include "files.h"
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define SEAL_SIZE 4096
/* Most starts then write nothing. */
#define USE_PRECISION_SECONDS 3600

static int seal_path(char *path, const char *folder) {
  return snprintf(path, PATH_MAX, "%s%s.seal", folder, strrchr(folder, '/')) < PATH_MAX;
}

/* Returns the length, or 0 if a file is missing. Nobody can change a file or its mode and keep its change time. */
static size_t describe(char *text, const char *folder, const struct payload *payload) {
  size_t length = 0;
  for (size_t i = 0; i < payload->count; i++) {
    char path[PATH_MAX];
    struct stat status;
    if (!join(path, folder, payload->files[i].name) || lstat(path, &status) < 0) return 0;
    length += snprintf(text + length, SEAL_SIZE - length, "%s %llu %o %lld %lld.%09ld\n", payload->files[i].name,
                       (unsigned long long)status.st_ino, (unsigned)status.st_mode, (long long)status.st_size,
                       (long long)status.st_ctim.tv_sec, status.st_ctim.tv_nsec);
    if (length >= SEAL_SIZE) return 0;
  }
  return length;
}

int is_sealed(const char *folder, const struct payload *payload) {
  char path[PATH_MAX];
  char present[SEAL_SIZE];
  char recorded[SEAL_SIZE];
  ssize_t length = describe(present, folder, payload);
  if (length == 0 || !seal_path(path, folder)) return 0;
  int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
  if (fd < 0) return 0;
  int is_same = read(fd, recorded, sizeof recorded) == length && memcmp(recorded, present, length) == 0;
  close(fd);
  if (is_same && labs(time(NULL) - sealed_use(folder)) > USE_PRECISION_SECONDS) utimensat(AT_FDCWD, path, NULL, 0);
  return is_same;
}

void write_seal(const char *folder, const struct payload *payload) {
  char path[PATH_MAX];
  char text[SEAL_SIZE];
  ssize_t length = describe(text, folder, payload);
  if (!seal_path(path, folder) || !remove_tree(path)) return;
  int fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (fd < 0) return;
  if (write(fd, text, length) != length) unlink(path);
  close(fd);
}

time_t sealed_use(const char *folder) {
  char path[PATH_MAX];
  struct stat status;
  return seal_path(path, folder) && lstat(path, &status) == 0 ? status.st_mtime : 0;
}
