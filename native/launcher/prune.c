#include "prune.h"
#include "../handover.h"
#include "files.h"
#include "layout.h"
#include "payload.h"
#include "seal.h"
#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

/* So that two versions which are used by turns do not unpack by turns. */
#define KEPT_SECONDS (24 * 3600)
#define LONGEST_WRITE_SECONDS 3600
/* The runtime touches this at every start. */
#define TRACE_OF_USE RUNTIME_CACHE "/dep_analysis_cache_v2-shm"

static int is_within(time_t seconds, time_t moment) { return labs(time(NULL) - moment) < seconds; }

/* Version 0.1.0 takes no locks. The kernel grants a lease only on a file that nobody has open for writing. */
static int is_being_written(const char *path) {
  int fd = open(path, O_RDONLY | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK);
  if (fd < 0) return 0;
  /* The signal for a broken lease would otherwise be a fatal one. */
  fcntl(fd, F_SETSIG, SIGURG);
  int has_writer = fcntl(fd, F_SETLEASE, F_RDLCK) < 0 && errno == EAGAIN;
  /* NFS gives the same answer whenever it is unsure. */
  struct stat status;
  int is_recent = fstat(fd, &status) == 0 && is_within(LONGEST_WRITE_SECONDS, status.st_mtime);
  close(fd);
  return has_writer && is_recent;
}

/* Returns whether one is left because it is being written. */
static int remove_partial_files(const char *folder) {
  DIR *entries = opendir(folder);
  if (!entries) return 0;
  int is_busy = 0;
  for (struct dirent *entry; (entry = readdir(entries));) {
    char path[PATH_MAX];
    if (!has_prefix(entry->d_name, PARTIAL_PREFIX) || !join(path, folder, entry->d_name)) continue;
    if (is_being_written(path)) is_busy = 1;
    else remove_tree(path);
  }
  closedir(entries);
  return is_busy;
}

static int has_argument(const char *process, const char *argument) {
  char path[PATH_MAX];
  char command[2 * PATH_MAX];
  int fd = join(path, process, "cmdline") ? open(path, O_RDONLY | O_CLOEXEC) : -1;
  if (fd < 0) return 0;
  ssize_t length = read(fd, command, sizeof command);
  close(fd);
  return length > 0 && memmem(command, length, argument, strlen(argument) + 1);
}

static int has_executable(const char *process, const struct stat *executable) {
  char path[PATH_MAX];
  struct stat status;
  if (!join(path, process, "exe") || stat(path, &status) < 0) return 0;
  return status.st_dev == executable->st_dev && status.st_ino == executable->st_ino;
}

/* This too is for copies of version 0.1.0. */
static int is_run_without_lock(const char *folder) {
  char path[PATH_MAX];
  struct stat runtime;
  int is_runtime = join(path, folder, RUNTIME_FILE) && stat(path, &runtime) == 0;
  DIR *processes = join(path, folder, PROGRAM_FILE) ? opendir("/proc") : NULL;
  if (!processes) return 0;
  int is_run = 0;
  for (struct dirent *entry; !is_run && (entry = readdir(processes));) {
    char process[PATH_MAX];
    if (!isdigit((unsigned char)entry->d_name[0]) || !join(process, "/proc", entry->d_name)) continue;
    is_run = is_runtime ? has_executable(process, &runtime) : has_argument(process, path);
  }
  closedir(processes);
  return is_run;
}

/* A folder without a seal is unfinished, or from version 0.1.0. That goes when a later version arrives, and stays
 * only if it has been used since. */
static time_t last_use(const char *folder, enum occasion occasion) {
  time_t sealed = sealed_use(folder);
  if (sealed != 0 || occasion == UNPACKING) return sealed;
  char path[PATH_MAX];
  struct stat status;
  return join(path, folder, TRACE_OF_USE) && lstat(path, &status) == 0 ? status.st_mtime : 0;
}

static int is_own(const char *name) {
  return strcmp(name, runtime_payload.folder) == 0 || strcmp(name, program_payload.folder) == 0;
}

static void remove_unless_run(const char *folder) {
  int fd = open(folder, O_RDONLY | O_DIRECTORY | O_NOFOLLOW | O_CLOEXEC);
  if (fd < 0) return;
  if (flock(fd, LOCK_EX | LOCK_NB) == 0 && !is_run_without_lock(folder)) remove_tree(folder);
  close(fd);
}

void prune(const char *root, enum occasion occasion) {
  DIR *entries = opendir(root);
  if (!entries) return;
  for (struct dirent *entry; (entry = readdir(entries));) {
    char path[PATH_MAX];
    const char *name = entry->d_name;
    if (!join(path, root, name)) continue;
    if (has_prefix(name, PARTIAL_PREFIX)) remove_tree(path);
    if (!has_prefix(name, "runtime-") && !has_prefix(name, "program-")) continue;
    int is_busy = remove_partial_files(path);
    if (is_busy || is_own(name) || is_within(KEPT_SECONDS, last_use(path, occasion))) continue;
    remove_unless_run(path);
  }
  closedir(entries);
}
