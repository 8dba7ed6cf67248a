#include "locate.h"
#include "kernel.h"
#include "store.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#define MAX_LINKS 40
#define NO_LENGTH -1

pid_t acting_for;

const char *descriptor_link(char *link, int fd) {
  /* In the supervisor, `locate` takes /proc/self for another process. */
  if (acting_for) snprintf(link, LINK_BYTES, "/proc/%d/fd/%d", (int)KERNEL(getpid, 0), fd);
  else snprintf(link, LINK_BYTES, "/proc/self/fd/%d", fd);
  return link;
}

static int read_target(int folder, const char *path, char *target) {
  long length = KERNEL(readlinkat, folder, path, target, PATH_MAX - 1);
  if (length >= 0) target[length] = '\0';
  return length < 0 ? length : 0;
}

int path_of_folder(int folder, char *path) {
  char link[LINK_BYTES];
  long result = folder == AT_FDCWD ? KERNEL(getcwd, path, PATH_MAX) : read_target(AT_FDCWD, descriptor_link(link, folder), path);
  if (result < 0) return folder == AT_FDCWD ? result : -EBADF;
  return path[0] == '/' ? 0 : -ENOTDIR;
}

/* Puts `first` and a slash before `rest`, which may lie within `path`. */
static int join(char *path, const char *first, const char *rest) {
  size_t length = strlen(first), rest_length = strlen(rest);
  if (length + rest_length + 2 > PATH_MAX) return -ENAMETOOLONG;
  int needs_slash = *rest && *rest != '/';
  memmove(path + length + needs_slash, rest, rest_length + 1);
  memcpy(path, first, length);
  if (needs_slash) path[length] = '/';
  return 0;
}

void to_public_name(char *path) {
  char folder[PATH_MAX];
  const char *rest = split_private_path(path, folder);
  if (rest) join(path, folder, rest);
}

const char *real_path(const struct location *at) {
  if (at->start_length == NO_LENGTH) return at->name[0] ? at->name : "/";
  return at->name[at->start_length] ? at->name + at->start_length + 1 : ".";
}

const char *present_path(const struct location *at) {
  return at->presence == PRIVATE_FILE ? at->private_path : real_path(at);
}

int folder_length(const struct location *at) { return at->name[0] ? strrchr(at->name, '/') - at->name : 0; }

int is_in_private_folder(const struct location *at) {
  return at->layer_length != NO_LENGTH && at->layer_length < folder_length(at);
}

static int set_private_path(struct location *at) {
  layer_path(at->private_path, at->name, at->layer_length);
  const char *rest = at->name + at->layer_length;
  if (strlen(at->private_path) + strlen(rest) >= PATH_MAX) return -ENAMETOOLONG;
  strcat(at->private_path, rest);
  return 0;
}

int assign_layer(struct location *at) {
  if (at->layer_length == NO_LENGTH) at->layer_length = folder_length(at);
  return set_private_path(at);
}

static void apply_changed_attributes(struct location *at) {
  struct stat changed;
  attributes_path(at->private_path, at->name);
  if (KERNEL(newfstatat, AT_FDCWD, at->private_path, &changed, 0) < 0) return;
  at->status.st_mode = (at->status.st_mode & S_IFMT) | (changed.st_mode & ALLPERMS);
  at->status.st_uid = changed.st_uid;
  at->status.st_gid = changed.st_gid;
  at->status.st_atim = changed.st_atim;
  at->status.st_mtim = changed.st_mtim;
}

/* Finds out what is at `at->name`, whose folder has been resolved. */
static int examine(struct location *at) {
  const char *entry = at->name[0] ? at->name + folder_length(at) + 1 : "";
  int is_in_tree = is_in_private_folder(at), is_indexed = may_be_changed(entry, strlen(entry));
  at->is_nameless = 0;
  if (is_in_tree || (*entry && is_indexed)) {
    int result = assign_layer(at);
    if (result == 0) result = KERNEL(newfstatat, AT_FDCWD, at->private_path, &at->status, AT_SYMLINK_NOFOLLOW);
    int is_removed = result == 0 && S_ISLNK(at->status.st_mode) && is_whiteout(AT_FDCWD, at->private_path);
    at->presence = result == 0 && !is_removed ? PRIVATE_FILE : ABSENT;
    if (result == 0 || is_in_tree) return result == -ENOENT ? 0 : result;
  }
  at->layer_length = NO_LENGTH;
  int result = KERNEL(newfstatat, at->start, real_path(at), &at->status, AT_SYMLINK_NOFOLLOW);
  at->presence = result == 0 ? REAL_FILE : ABSENT;
  if (result == 0 && is_indexed) apply_changed_attributes(at);
  return result == -ENOENT ? 0 : result;
}

static void go_up(struct location *at) {
  int length = folder_length(at);
  at->name[length] = '\0';
  if (length <= at->layer_length) at->layer_length = NO_LENGTH;
  if (length < at->start_length) at->start_length = NO_LENGTH;
}

static int go_down(struct location *at, const char *entry, size_t length) {
  size_t used = strlen(at->name);
  if (length > NAME_MAX || used + length + 2 > PATH_MAX) return -ENAMETOOLONG;
  at->name[used] = '/';
  *(char *)mempcpy(at->name + used + 1, entry, length) = '\0';
  return 0;
}

/* Starts again at an absolute path, and returns what is left of it to resolve. */
static const char *go_to_top(struct location *at, const char *path) {
  const char *rest = split_private_path(path, at->name);
  if (!rest) at->name[0] = '\0';
  at->start_length = at->layer_length = NO_LENGTH;
  return rest ? rest : path;
}

static int is_process_entry(const char *name) { return strncmp(name, "/proc/", 6) == 0 && name[6] >= '0' && name[6] <= '9'; }

/* A link such as /proc/PID/fd/N or /proc/PID/root may lead to a file that its text does not name. */
static int is_opaque_link(struct location *at, const char *target) {
  struct stat behind, named;
  if (at->presence != REAL_FILE || !is_process_entry(at->name)) return 0;
  if (KERNEL(newfstatat, at->start, real_path(at), &behind, 0) < 0) return 0;
  int is_named = *target == '/' && KERNEL(newfstatat, AT_FDCWD, target, &named, 0) == 0;
  if (is_named && named.st_dev == behind.st_dev && named.st_ino == behind.st_ino) return 0;
  at->status = behind;
  at->is_nameless = *target != '/' || behind.st_nlink == 0;
  return 1;
}

/* Puts the link's target before `*rest`, in `pending`. Returns whether it did, or a negated errno. */
static int follow_link(struct location *at, char *pending, const char **rest) {
  char target[PATH_MAX];
  int result = read_target(at->start, present_path(at), target);
  if (result < 0) return result;
  int is_self = strcmp(at->name, "/proc/self") == 0 || strcmp(at->name, "/proc/thread-self") == 0;
  if (acting_for && is_self) snprintf(target, sizeof target, "%d", acting_for);
  if (is_opaque_link(at, target)) return 0;
  if ((result = join(pending, target, *rest)) < 0) return result;
  go_up(at);
  *rest = *pending == '/' ? go_to_top(at, pending) : pending;
  return 1;
}

/* Sets where the walk starts, and returns what is left to resolve in `*rest`. */
static int begin(struct location *at, const char *path, char *pending, const char **rest) {
  *rest = path;
  if (*path == '/') {
    *rest = go_to_top(at, path);
    return 0;
  }
  int result = path_of_folder(at->start, at->private_path);
  if (result < 0) return result;
  const char *below_layer = go_to_top(at, at->private_path);
  if (below_layer != at->private_path) {
    *rest = pending;
    return join(pending, below_layer, path);
  }
  strcpy(at->name, at->private_path[1] ? at->private_path : "");
  at->start_length = strlen(at->name);
  return 0;
}

int locate(struct location *at, int folder, const char *path, int follows) {
  char pending[PATH_MAX];
  const char *rest;
  if (!path || !*path) return path ? -ENOENT : -EFAULT;
  at->start = folder;
  int result = begin(at, path, pending, &rest);
  int is_examined = 0;
  for (int links = 0; result >= 0 && *(rest += strspn(rest, "/"));) {
    const char *entry = rest;
    size_t length = strcspn(entry, "/");
    rest += length;
    is_examined = length > 2 || strspn(entry, ".") < length;
    if (!is_examined) {
      if (length == 2) go_up(at);
      continue;
    }
    if ((result = go_down(at, entry, length)) < 0 || (result = examine(at)) < 0) break;
    if (at->presence == ABSENT) return rest[strspn(rest, "/")] ? -ENOENT : 0;
    if (S_ISLNK(at->status.st_mode) && (follows || *rest)) {
      result = ++links > MAX_LINKS ? -ELOOP : follow_link(at, pending, &rest);
      is_examined = result == 0;
    }
    if (is_examined && *rest && !S_ISDIR(at->status.st_mode)) return -ENOTDIR;
  }
  if (result < 0) return result;
  return is_examined ? 0 : examine(at);
}

int locate_existing(struct location *at, int folder, const char *path, int follows) {
  int result = locate(at, folder, path, follows);
  return result == 0 && at->presence == ABSENT ? -ENOENT : result;
}

int may_leave_proc(const char *name) {
  static const char *const links[] = {"/root/", "/cwd/", "/fd/", "/map_files/", "/exe"};
  for (size_t i = 0; i < sizeof links / sizeof *links; i++) {
    if (strstr(name, links[i])) return 1;
  }
  return 0;
}

int is_unchanged(int folder, const char *path, int follows) {
  char first;
  if (!has_changes() || !path || !*path) return 1;
  if (is_kernel_file(path) && !has_changes_in_kernel_files()) return !may_leave_proc(path);
  /* A folder on the way, or a link, may lead to a changed file of another name. */
  if (strchr(path, '/') || strspn(path, ".") == strlen(path) || may_be_changed(path, strlen(path))) return 0;
  return !follows || KERNEL(readlinkat, folder, path, &first, 1) < 0;
}

int redirect(struct location *at, int folder, const char **path, int follows) {
  if (is_unchanged(folder, *path, follows)) return 0;
  int result = locate_existing(at, folder, *path, follows);
  if (result == 0) *path = present_path(at);
  return result;
}
