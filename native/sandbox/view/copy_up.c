#include "copy_up.h"
#include "kernel.h"
#include "listing.h"
#include "store.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#define SENT_BYTES (1 << 24)

int check_rights(int folder, const char *path, int wanted) {
  int result = KERNEL(faccessat2, folder, path, wanted, AT_EACCESS);
  /* Some containers answer EPERM to a call that they do not know. */
  return result == -ENOSYS || result == -EPERM ? KERNEL(faccessat, folder, path, wanted) : result;
}

int check_folder_rights(const struct location *at) {
  char folder[PATH_MAX];
  struct stat status;
  if (is_in_private_folder(at)) return 0;
  const char *path = real_path(at), *slash = strrchr(path, '/');
  strcpy(mempcpy(folder, path, slash ? slash + 1 - path : 0), ".");
  int result = check_rights(at->start, folder, W_OK | X_OK);
  uid_t user = KERNEL(setfsuid, -1);
  if (result < 0 || at->presence == ABSENT || user == 0 || user == at->status.st_uid) return result;
  if ((result = KERNEL(newfstatat, at->start, folder, &status, 0)) < 0) return result;
  return status.st_mode & S_ISVTX && status.st_uid != user ? -EPERM : 0;
}

int reserve_entry(struct location *at) {
  int result = at->name[0] ? assign_layer(at) : -EBUSY;
  if (result < 0) return result;
  index_change(at->name);
  if (at->presence == PRIVATE_FILE || is_in_private_folder(at)) return 0;
  if (is_whiteout(AT_FDCWD, at->private_path)) return KERNEL(unlinkat, AT_FDCWD, at->private_path, 0);
  return make_layer(at->name, at->layer_length);
}

int hide_real_file(const struct location *at) {
  struct stat status;
  if (is_in_private_folder(at)) return 0;
  int is_there = KERNEL(newfstatat, at->start, real_path(at), &status, AT_SYMLINK_NOFOLLOW) == 0;
  return is_there ? make_whiteout(at->private_path) : 0;
}

static void set_attributes(const char *path, const struct stat *status) {
  int keeps_owner = KERNEL(fchownat, AT_FDCWD, path, status->st_uid, status->st_gid, AT_SYMLINK_NOFOLLOW) == 0;
  mode_t mode = status->st_mode & ALLPERMS;
  /* As its new owner, the caller must keep the rights that it had through the group or as anyone. */
  if (!keeps_owner) mode |= (mode << 3 | mode << 6) & S_IRWXU;
  if (!S_ISLNK(status->st_mode)) KERNEL(fchmodat, AT_FDCWD, path, mode);
  struct timespec times[] = {status->st_atim, status->st_mtim};
  KERNEL(utimensat, AT_FDCWD, path, times, AT_SYMLINK_NOFOLLOW);
}

static int copy_bytes(int from, int to) {
  char buffer[4096];
  long count;
  while ((count = KERNEL(sendfile, to, from, NULL, SENT_BYTES)) > 0) continue;
  if (count != -EINVAL) return count == -EAGAIN ? 0 : count;
  /* Many files in /proc can only be read. */
  while ((count = KERNEL(read, from, buffer, sizeof buffer)) > 0) {
    if (KERNEL(write, to, buffer, count) != count) return -ENOSPC;
  }
  return 0;
}

static int copy_content(const struct location *at, int to) {
  struct rlimit limit;
  if (KERNEL(prlimit64, 0, RLIMIT_FSIZE, NULL, &limit) == 0 && (rlim_t)at->status.st_size > limit.rlim_cur) return -EFBIG;
  int from = KERNEL(openat, at->start, real_path(at), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  /* The caller could not read the copy either. */
  if (from < 0) return from == -EACCES ? 0 : from;
  int result = copy_bytes(from, to);
  KERNEL(close, from);
  return result;
}

static int copy_link(const struct location *at, const char *draft) {
  char target[PATH_MAX];
  long length = KERNEL(readlinkat, at->start, real_path(at), target, sizeof target - 1);
  if (length < 0) return length;
  target[length] = '\0';
  return KERNEL(symlinkat, target, AT_FDCWD, draft);
}

static int make_draft(const struct location *at, enum content content, const char *draft) {
  mode_t mode = at->status.st_mode;
  if (S_ISLNK(mode)) return copy_link(at, draft);
  if (!S_ISREG(mode)) return KERNEL(mknodat, AT_FDCWD, draft, mode, at->status.st_rdev);
  int fd = KERNEL(openat, AT_FDCWD, draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
  if (fd < 0) return fd;
  int result = content == WITH_CONTENT ? copy_content(at, fd) : 0;
  KERNEL(close, fd);
  return result;
}

/* Another process of the copy may be doing the same. The first to finish wins. */
static int publish(const char *draft, const char *path) {
  int result = KERNEL(linkat, AT_FDCWD, draft, AT_FDCWD, path, 0);
  if (result < 0 && result != -EEXIST) result = KERNEL(renameat, AT_FDCWD, draft, AT_FDCWD, path);
  return result == -EEXIST ? 0 : result;
}

__attribute__((noinline)) static int copy_file(const struct location *at, enum content content) {
  char draft[PATH_MAX];
  draft_path(draft);
  int result = make_draft(at, content, draft);
  if (result == 0) {
    set_attributes(draft, &at->status);
    result = publish(draft, at->private_path);
  }
  KERNEL(unlinkat, AT_FDCWD, draft, 0);
  return result;
}

static int copy_entry(int folder, const char *entry) {
  struct location at;
  int result = locate(&at, folder, entry, 0);
  return result < 0 ? result : copy_up(&at, WITH_CONTENT);
}

static int drop_whiteout(int folder, const char *entry) {
  return is_whiteout(folder, entry) ? KERNEL(unlinkat, folder, entry, 0) : 0;
}

/* Once every entry is in the folder's layer, that layer is the copy of the folder. */
__attribute__((noinline)) static int adopt_layer(struct location *at) {
  char layer[PATH_MAX];
  layer_path(layer, at->name, strlen(at->name));
  int result = make_layer(at->name, strlen(at->name));
  if (result == 0) result = KERNEL(renameat, AT_FDCWD, layer, AT_FDCWD, at->private_path);
  if (result < 0) return result;
  at->presence = PRIVATE_FILE;
  result = for_each_entry(at, drop_whiteout);
  set_attributes(at->private_path, &at->status);
  return result;
}

static int copy_folder(struct location *at) {
  int result = is_kernel_file(at->name) ? -EPERM : for_each_entry(at, copy_entry);
  return result < 0 ? result : adopt_layer(at);
}

int copy_up(struct location *at, enum content content) {
  if (at->presence != REAL_FILE) return 0;
  int result = reserve_entry(at);
  if (result == 0) result = S_ISDIR(at->status.st_mode) ? copy_folder(at) : copy_file(at, content);
  if (result == 0) at->presence = PRIVATE_FILE;
  return result;
}

int copy_attributes(const struct location *at, char *path) {
  attributes_path(path, at->name);
  index_change(at->name[0] ? at->name : "/");
  int result = KERNEL(mknodat, AT_FDCWD, path, S_IFREG | 0600, 0);
  if (result == 0) set_attributes(path, &at->status);
  return result == -EEXIST ? 0 : result;
}
