#include "files.h"
#include <errno.h>
#include <ftw.h>
#include <stdio.h>

#define OPEN_FOLDERS 8

int join(char *path, const char *folder, const char *name) {
  if (snprintf(path, PATH_MAX, "%s/%s", folder, name) < PATH_MAX) return 1;
  errno = ENAMETOOLONG;
  return 0;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *position) {
  (void)status, (void)kind, (void)position;
  return remove(path);
}

int remove_tree(const char *path) {
  return remove(path) == 0 || errno == ENOENT || nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) == 0;
}
