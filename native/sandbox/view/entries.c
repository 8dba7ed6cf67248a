#include "entries.h"
#include "copy_up.h"
#include "kernel.h"
#include "listing.h"
#include "store.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

int begin_entry(struct location *at, int folder, const char *path) {
  int result = locate(at, folder, path, 0);
  if (result == 0) result = at->presence == ABSENT ? check_folder_rights(at) : -EEXIST;
  return result < 0 ? result : reserve_entry(at);
}

int finish_entry(const struct location *at, int result) {
  if (result < 0) hide_real_file(at);
  return result;
}

int mkdir_in_view(int folder, const char *path, mode_t mode) {
  struct location at;
  int result = begin_entry(&at, folder, path);
  return result < 0 ? result : finish_entry(&at, KERNEL(mkdirat, AT_FDCWD, at.private_path, mode));
}

int mknod_in_view(int folder, const char *path, mode_t mode, dev_t device) {
  struct location at;
  int result = begin_entry(&at, folder, path);
  return result < 0 ? result : finish_entry(&at, KERNEL(mknodat, AT_FDCWD, at.private_path, mode, device));
}

int symlink_in_view(const char *target, int folder, const char *path) {
  struct location at;
  int result = begin_entry(&at, folder, path);
  return result < 0 ? result : finish_entry(&at, KERNEL(symlinkat, target, AT_FDCWD, at.private_path));
}

int link_in_view(int old_folder, const char *old_path, int folder, const char *path, int flags) {
  struct location old, at;
  char link[LINK_BYTES];
  int is_by_descriptor = flags & AT_EMPTY_PATH && old_path && !*old_path;
  if (is_by_descriptor) old_path = descriptor_link(link, old_folder);
  int result = locate_existing(&old, old_folder, old_path, is_by_descriptor || flags & AT_SYMLINK_FOLLOW);
  if (result < 0 || S_ISDIR(old.status.st_mode)) return result < 0 ? result : -EPERM;
  if (!old.is_nameless && (result = copy_up(&old, WITH_CONTENT)) < 0) return result;
  if ((result = begin_entry(&at, folder, path)) < 0) return result;
  int follows = old.is_nameless ? AT_SYMLINK_FOLLOW : 0;
  return finish_entry(&at, KERNEL(linkat, old.start, present_path(&old), AT_FDCWD, at.private_path, follows));
}

static int refuse_entry(int folder, const char *entry) {
  (void)folder;
  (void)entry;
  return -ENOTEMPTY;
}

/* Whether what is there can be removed, or replaced by a file or a folder. */
static int check_removal(const struct location *at, int as_folder) {
  int is_folder = S_ISDIR(at->status.st_mode);
  if (is_folder != as_folder) return is_folder ? -EISDIR : -ENOTDIR;
  return is_folder && at->presence == REAL_FILE ? for_each_entry(at, refuse_entry) : 0;
}

int unlink_in_view(int folder, const char *path, int flags) {
  struct location at;
  int result = locate_existing(&at, folder, path, 0);
  if (result == 0) result = check_folder_rights(&at);
  if (result == 0) result = check_removal(&at, (flags & AT_REMOVEDIR) != 0);
  if (result == 0) result = reserve_entry(&at);
  if (result == 0 && at.presence == PRIVATE_FILE) result = KERNEL(unlinkat, AT_FDCWD, at.private_path, flags);
  return result < 0 ? result : hide_real_file(&at);
}

static int is_within(const char *name, const char *folder) {
  size_t length = strlen(folder);
  return strncmp(name, folder, length) == 0 && name[length] == '/';
}

static int check_move(const struct location *old, const struct location *at, unsigned flags) {
  if (is_within(at->name, old->name)) return -EINVAL;
  int result = check_folder_rights(old);
  if (result == 0) result = check_folder_rights(at);
  if (result < 0) return result;
  if (at->presence == ABSENT) return flags & RENAME_EXCHANGE ? -ENOENT : 0;
  return flags & RENAME_EXCHANGE ? 0 : check_removal(at, S_ISDIR(old->status.st_mode));
}

int rename_in_view(int old_folder, const char *old_path, int folder, const char *path, unsigned flags) {
  struct location old, at;
  int result = locate_existing(&old, old_folder, old_path, 0);
  if (result < 0 || (result = locate(&at, folder, path, 0)) < 0) return result;
  if (flags & RENAME_NOREPLACE && at.presence != ABSENT) return -EEXIST;
  if (at.presence != ABSENT && at.status.st_dev == old.status.st_dev && at.status.st_ino == old.status.st_ino) return 0;
  result = check_move(&old, &at, flags);
  if (result == 0) result = copy_up(&old, WITH_CONTENT);
  if (result == 0) result = flags & RENAME_EXCHANGE ? copy_up(&at, WITH_CONTENT) : reserve_entry(&at);
  if (result < 0) return result;
  result = KERNEL(renameat2, AT_FDCWD, old.private_path, AT_FDCWD, at.private_path, flags & RENAME_EXCHANGE);
  if (result < 0) return at.presence == ABSENT ? finish_entry(&at, result) : result;
  return flags & RENAME_EXCHANGE ? 0 : hide_real_file(&old);
}
