/* The executable carries the runtime, the program and its native parts. They are unpacked once per user, into folders
 * named after their contents, and again whenever one has changed.
 *
 * Two locks keep copies apart. Each running copy shares a lock on its folders, and whoever writes or prunes holds the
 * lock on the root. Where the file system has no locks, all still runs and nothing is pruned. */
#include "cache.h"
#include "files.h"
#include "layout.h"
#include "payload.h"
#include "prune.h"
#include "seal.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

#define FILE_MODE 0755
#define LOCK_PAUSE_MICROSECONDS 10000
#define LOCK_TRIES 1000
#define FOLDER_TRIES 5

static int write_all(int fd, struct bytes contents) {
  for (size_t done = 0; done < contents.size;) {
    ssize_t written = write(fd, contents.start + done, contents.size - done);
    if (written < 0 && errno != EINTR) return 0;
    if (written > 0) done += written;
  }
  return 1;
}

static int is_sound(const char *path, struct bytes contents) {
  struct stat status;
  if (lstat(path, &status) < 0 || status.st_mode != (S_IFREG | FILE_MODE)) return 0;
  if ((size_t)status.st_size != contents.size) return 0;
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return 0;
  static char block[1 << 16];
  size_t done = 0;
  while (done < contents.size) {
    ssize_t count = read(fd, block, sizeof block);
    if (count <= 0 || (size_t)count > contents.size - done || memcmp(block, contents.start + done, count) != 0) break;
    done += count;
  }
  close(fd);
  return done == contents.size;
}

/* Writing past `ulimit -f` would kill us. */
static int is_allowed_size(size_t size) {
  struct rlimit limit;
  if (getrlimit(RLIMIT_FSIZE, &limit) < 0 || size <= limit.rlim_cur) return 1;
  errno = EFBIG;
  return 0;
}

static int rename_over(const char *source, const char *path) {
  return rename(source, path) == 0 || (errno == EISDIR && remove_tree(path) && rename(source, path) == 0);
}

/* A running copy keeps the file that it has open. The sync keeps a power cut from leaving a seal on lost bytes. */
static int replace(const char *folder, const char *path, struct bytes contents) {
  char partial[PATH_MAX];
  if (!is_allowed_size(contents.size) || !join(partial, folder, PARTIAL_PREFIX "XXXXXX")) return 0;
  int fd = mkostemp(partial, O_CLOEXEC);
  if (fd < 0) return 0;
  int is_written = write_all(fd, contents) && fchmod(fd, FILE_MODE) == 0 && fsync(fd) == 0;
  if (close(fd) == 0 && is_written && rename_over(partial, path)) return 1;
  int error = errno;
  unlink(partial);
  errno = error;
  return 0;
}

static int repair(const char *folder, const struct payload *payload) {
  for (size_t i = 0; i < payload->count; i++) {
    char path[PATH_MAX];
    struct bytes contents = contents_of(&payload->files[i]);
    if (!join(path, folder, payload->files[i].name)) return 0;
    if (!is_sound(path, contents) && !replace(folder, path, contents)) return 0;
  }
  write_seal(folder, payload);
  return 1;
}

/* The wait has an end because the holder may have been suspended. Returns whether we have the lock. */
static int lock_patiently(int fd, int kind) {
  for (int tries = 0; tries < LOCK_TRIES; tries++) {
    if (flock(fd, kind | LOCK_NB) == 0) return 1;
    if (errno != EWOULDBLOCK) break;
    usleep(LOCK_PAUSE_MICROSECONDS);
  }
  return 0;
}

static int make_folder(const char *path) {
  struct stat status;
  if (lstat(path, &status) == 0) {
    if (S_ISDIR(status.st_mode)) return (status.st_mode & S_IRWXU) == S_IRWXU || chmod(path, 0700) == 0;
    unlink(path);
  }
  return mkdir(path, 0700) == 0 || errno == EEXIST;
}

static int is_still_at(const char *path, int fd) {
  struct stat named;
  struct stat opened;
  return lstat(path, &named) == 0 && fstat(fd, &opened) == 0 && named.st_ino == opened.st_ino;
}

/* Returns a descriptor with the shared lock, or -1. Until we have that, the folder may be pruned under us. */
static int hold_folder(const char *path) {
  for (int tries = 0; tries < FOLDER_TRIES && make_folder(path); tries++) {
    int fd = open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW);
    if (fd < 0) continue;
    lock_patiently(fd, LOCK_SH);
    if (is_still_at(path, fd)) return fd;
    close(fd);
  }
  return -1;
}

/* `root_fd` is closed by the caller, which gives up the root's lock. */
static int maintain(const char *root, int root_fd, const char *runtime, const char *program) {
  if (is_sealed(runtime, &runtime_payload) && is_sealed(program, &program_payload)) {
    if (flock(root_fd, LOCK_EX | LOCK_NB) == 0) prune(root, ORDINARY_START);
    return 1;
  }
  /* Pruning comes first, to make room. Whoever we waited for may have done our work. */
  if (lock_patiently(root_fd, LOCK_EX)) prune(root, UNPACKING);
  return (is_sealed(runtime, &runtime_payload) || repair(runtime, &runtime_payload)) &&
         (is_sealed(program, &program_payload) || repair(program, &program_payload));
}

int unpack(const char *root, struct unpacked *files) {
  char runtime[PATH_MAX];
  char program[PATH_MAX];
  int has_paths = join(runtime, root, runtime_payload.folder) && join(program, root, program_payload.folder) &&
                  join(files->runtime, runtime, RUNTIME_FILE) && join(files->program, program, PROGRAM_FILE) &&
                  join(files->runtime_cache, program, RUNTIME_CACHE);
  int root_fd = has_paths ? open(root, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
  if (root_fd < 0) return 0;
  files->locks[0] = hold_folder(runtime);
  files->locks[1] = hold_folder(program);
  int is_ready = files->locks[0] >= 0 && files->locks[1] >= 0 && maintain(root, root_fd, runtime, program);
  int error = errno;
  close(root_fd);
  /* The runtime mends what is inside, and can do without. */
  if (is_ready) make_folder(files->runtime_cache);
  else release_locks(files);
  errno = error;
  return is_ready;
}

void release_locks(struct unpacked *files) {
  close(files->locks[0]);
  close(files->locks[1]);
}
