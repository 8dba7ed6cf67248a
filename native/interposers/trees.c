/* nftw and ftw. */
#include "interposers.h"
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

typedef int new_visitor(const char *path, const struct stat *status, int kind, struct FTW *position);
typedef int old_visitor(const char *path, const struct stat *status, int kind);

struct walk {
  /* One of the two is NULL. */
  new_visitor *visit;
  old_visitor *visit_plainly;
  int flags;
  const void *caller;
  /* The folder that was current at the start, for FTW_CHDIR. */
  int start;
  char path[PATH_MAX];
};

/* A folder on the way from the top to the present entry. */
struct ancestor {
  const struct stat *status;
  const struct ancestor *above;
};

static int walk_from(struct walk *walk, struct FTW position, const struct ancestor *above);

static int report(struct walk *walk, const struct stat *status, int kind, struct FTW position) {
  if (walk->flags & FTW_CHDIR) {
    char folder[PATH_MAX];
    strcpy(mempcpy(folder, walk->path, position.base), ".");
    if (fchdir(walk->start) < 0 || chdir(folder) < 0) return -1;
  }
  if (walk->visit) return walk->visit(walk->path, status, kind, &position);
  return walk->visit_plainly(walk->path, status, kind == FTW_SLN ? FTW_NS : kind);
}

static int asks_for(const struct walk *walk, int result, int action) { return walk->flags & FTW_ACTIONRETVAL && result == action; }

static int walk_entries(struct walk *walk, DIR *stream, int level, const struct ancestor *folder) {
  size_t length = strlen(walk->path), base = length + (walk->path[length - 1] != '/');
  int result = 0;
  for (struct dirent *entry; result == 0 && (entry = next_entry(stream));) {
    if (strcmp(entry->d_name, ".") == 0 || strcmp(entry->d_name, "..") == 0) continue;
    if (base + strlen(entry->d_name) + 2 >= PATH_MAX) continue;
    walk->path[base - 1] = '/';
    strcpy(walk->path + base, entry->d_name);
    result = walk_from(walk, (struct FTW){base, level + 1}, folder);
    if (asks_for(walk, result, FTW_SKIP_SUBTREE)) result = 0;
  }
  walk->path[length] = '\0';
  return asks_for(walk, result, FTW_SKIP_SIBLINGS) ? 0 : result;
}

static int walk_folder(struct walk *walk, struct FTW position, const struct ancestor *folder) {
  DIR *stream = open_folder(walk->start, walk->path, walk->caller);
  if (!stream) return errno == EACCES ? report(walk, folder->status, FTW_DNR, position) : -1;
  int result = walk->flags & FTW_DEPTH ? 0 : report(walk, folder->status, FTW_D, position);
  if (result == 0) result = walk_entries(walk, stream, position.level, folder);
  close_folder(stream);
  return result == 0 && walk->flags & FTW_DEPTH ? report(walk, folder->status, FTW_DP, position) : result;
}

/* Whether it is a folder that is being walked already, or on a file system that is to be left out. */
static int is_skipped(const struct walk *walk, const struct stat *status, const struct ancestor *above) {
  if (above && walk->flags & FTW_MOUNT && above->status->st_dev != status->st_dev) return 1;
  for (; above && !(walk->flags & FTW_PHYS); above = above->above) {
    if (above->status->st_dev == status->st_dev && above->status->st_ino == status->st_ino) return 1;
  }
  return 0;
}

static int walk_from(struct walk *walk, struct FTW position, const struct ancestor *above) {
  struct stat status = {0};
  if (status_of(walk->start, walk->path, &status, walk->flags & FTW_PHYS ? AT_SYMLINK_NOFOLLOW : 0, walk->caller) < 0) {
    int is_link = status_of(walk->start, walk->path, &status, AT_SYMLINK_NOFOLLOW, walk->caller) == 0;
    return is_link || above ? report(walk, &status, is_link ? FTW_SLN : FTW_NS, position) : -1;
  }
  if (is_skipped(walk, &status, above)) return 0;
  if (S_ISDIR(status.st_mode)) return walk_folder(walk, position, &(struct ancestor){&status, above});
  return report(walk, &status, S_ISLNK(status.st_mode) ? FTW_SL : FTW_F, position);
}

static int walk_tree(struct walk *walk, const char *top) {
  size_t length = strnlen(top, PATH_MAX - 2);
  while (length > 1 && top[length - 1] == '/') length--;
  *(char *)mempcpy(walk->path, top, length) = '\0';
  const char *slash = strrchr(walk->path, '/');
  walk->start = walk->flags & FTW_CHDIR ? open_path(AT_FDCWD, ".", O_RDONLY | O_DIRECTORY | O_CLOEXEC, 0, NULL) : AT_FDCWD;
  if (walk->start == -1) return -1;
  int result = walk_from(walk, (struct FTW){slash ? slash + 1 - walk->path : 0, 0}, NULL);
  if (walk->start != AT_FDCWD && fchdir(walk->start) < 0) result = -1;
  if (walk->start != AT_FDCWD) close(walk->start);
  return asks_for(walk, result, FTW_SKIP_SUBTREE) || asks_for(walk, result, FTW_SKIP_SIBLINGS) ? 0 : result;
}

INTERPOSED int nftw(const char *top, new_visitor *visit, int descriptors, int flags) {
  /* By name alone, the loader may find the oldest nftw, which ignores this flag. */
  if (!alters_files() && !(flags & FTW_ACTIONRETVAL)) return REAL(nftw)(top, visit, descriptors, flags);
  return walk_tree(&(struct walk){.visit = visit, .flags = flags, .caller = CALLER}, top);
}
ALSO_NAMED(nftw, nftw64);

INTERPOSED int ftw(const char *top, old_visitor *visit, int descriptors) {
  if (!alters_files()) return REAL(ftw)(top, visit, descriptors);
  return walk_tree(&(struct walk){.visit_plainly = visit, .caller = CALLER}, top);
}
ALSO_NAMED(ftw, ftw64);
