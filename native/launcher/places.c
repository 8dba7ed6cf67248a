/* Where the cache may be. */
#include "places.h"
#include "files.h"
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

/* Whoever can rename our folder can put their own program in its place. */
static int is_safe_parent(const char *parent) {
  struct stat status;
  if (stat(parent, &status) < 0) return 0;
  int is_trusted_owner = status.st_uid == 0 || status.st_uid == geteuid();
  if (is_trusted_owner && (!(status.st_mode & S_IWOTH) || (status.st_mode & S_ISVTX))) return 1;
  errno = EPERM;
  return 0;
}

static int make_private(const char *path) {
  struct stat status;
  struct statvfs mount;
  if ((mkdir(path, 0700) < 0 && errno != EEXIST) || lstat(path, &status) < 0 || statvfs(path, &mount) < 0) return 0;
  errno = EPERM;
  if (!S_ISDIR(status.st_mode) || status.st_uid != geteuid() || (mount.f_flag & ST_NOEXEC)) return 0;
  /* What others could have written to cannot be trusted again. */
  if (status.st_mode & (S_IWGRP | S_IWOTH)) return 0;
  return (status.st_mode & 0777) == 0700 || chmod(path, 0700) == 0;
}

static int place_under(const char *parent, const char *name, char *root) {
  return parent && parent[0] == '/' && is_safe_parent(parent) && join(root, parent, name) && make_private(root);
}

/* Under sudo, HOME may be someone else's, and must not gain a folder that they cannot remove. */
static const char *home_cache(char *path) {
  const char *home = getenv("HOME");
  struct stat status;
  if (!home || stat(home, &status) < 0 || status.st_uid != geteuid() || !join(path, home, ".cache")) return NULL;
  mkdir(path, 0700);
  return path;
}

int find_place(int number, char *root) {
  char text[PATH_MAX];
  if (number == 0) return place_under(getenv("XDG_CACHE_HOME"), "dbpmda", root);
  if (number == 1) return place_under(home_cache(text), "dbpmda", root);
  const char *shared[PLACE_COUNT - 2] = {getenv("TMPDIR"), "/tmp", "/var/tmp", "/dev/shm"};
  snprintf(text, sizeof text, "dbpmda-%u", (unsigned)geteuid());
  return place_under(shared[number - 2], text, root);
}
