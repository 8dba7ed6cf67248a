/* The ways to list one folder, and glob. */
#include "interposers.h"
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

typedef int entry_filter(const struct dirent *entry);
typedef int entry_order(const struct dirent **first, const struct dirent **second);

INTERPOSED DIR *opendir(const char *path) { return open_folder(AT_FDCWD, path, CALLER); }

INTERPOSED struct dirent *readdir(DIR *stream) { return next_entry(stream); }
ALSO_NAMED(readdir, readdir64);

INTERPOSED int closedir(DIR *stream) { return close_folder(stream); }

static size_t used_bytes(const struct dirent *entry) { return offsetof(struct dirent, d_name) + strlen(entry->d_name) + 1; }

INTERPOSED int readdir_r(DIR *stream, struct dirent *room, struct dirent **found) {
  int saved_errno = errno;
  errno = 0;
  struct dirent *entry = next_entry(stream);
  int error = entry ? 0 : errno;
  *found = entry ? memcpy(room, entry, used_bytes(entry)) : NULL;
  errno = saved_errno;
  return error;
}
ALSO_NAMED(readdir_r, readdir64_r);

/* The caller of scandir frees the list and its entries. Returns 0 if there is no memory. */
static int add_entry(struct dirent ***list, int count, const struct dirent *entry) {
  int is_full = (count & (count - 1)) == 0;
  struct dirent **longer = is_full ? realloc(*list, (count ? count * 2 : 1) * sizeof *longer) : *list;
  if (!longer) return 0;
  *list = longer;
  if (!(longer[count] = calloc(1, sizeof *entry))) return 0;
  memcpy(longer[count], entry, used_bytes(entry));
  return 1;
}

static int compare_entries(const void *first, const void *second, void *order) {
  return ((entry_order *)order)((const struct dirent **)first, (const struct dirent **)second);
}

static int give_up(DIR *stream, struct dirent **list, int count) {
  while (count > 0) free(list[--count]);
  free(list);
  close_folder(stream);
  errno = ENOMEM;
  return -1;
}

static int scan(DIR *stream, struct dirent ***found, entry_filter *is_wanted, entry_order *order) {
  if (!stream) return -1;
  struct dirent **list = NULL;
  int count = 0;
  for (struct dirent *entry; (entry = next_entry(stream));) {
    if (is_wanted && !is_wanted(entry)) continue;
    if (!add_entry(&list, count, entry)) return give_up(stream, list, count);
    count++;
  }
  close_folder(stream);
  if (order && count > 0) qsort_r(list, count, sizeof *list, compare_entries, order);
  *found = list;
  return count;
}

INTERPOSED int scandir(const char *path, struct dirent ***found, entry_filter *is_wanted, entry_order *order) {
  if (!alters_files()) return REAL(scandir)(path, found, is_wanted, order);
  return scan(open_folder(AT_FDCWD, path, CALLER), found, is_wanted, order);
}
ALSO_NAMED(scandir, scandir64);

INTERPOSED int scandirat(int folder, const char *path, struct dirent ***found, entry_filter *is_wanted,
                         entry_order *order) {
  if (!alters_files()) return REAL(scandirat)(folder, path, found, is_wanted, order);
  return scan(open_folder(folder, path, CALLER), found, is_wanted, order);
}
ALSO_NAMED(scandirat, scandirat64);

static void *open_for_glob(const char *path) { return open_folder(AT_FDCWD, path, NULL); }
static struct dirent *read_for_glob(void *stream) { return next_entry(stream); }
static void close_for_glob(void *stream) { close_folder(stream); }

INTERPOSED int glob(const char *pattern, int flags, int (*on_error)(const char *, int), glob_t *found) {
  if (!alters_files() || flags & GLOB_ALTDIRFUNC) return REAL(glob)(pattern, flags, on_error, found);
  found->gl_opendir = open_for_glob;
  found->gl_readdir = read_for_glob;
  found->gl_closedir = close_for_glob;
  found->gl_stat = stat;
  found->gl_lstat = lstat;
  int result = REAL(glob)(pattern, flags | GLOB_ALTDIRFUNC, on_error, found);
  found->gl_flags &= ~GLOB_ALTDIRFUNC;
  return result;
}
ALSO_NAMED(glob, glob64);
