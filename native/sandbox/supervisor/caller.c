#include "caller.h"
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/fsuid.h>
#include <sys/stat.h>
#include <unistd.h>

static int open_entry(pid_t pid, const char *entry, int flags) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/%s", pid, entry);
  return open(path, flags | O_CLOEXEC);
}

static int read_identity(struct caller *caller) {
  char text[1024];
  int fd = open_entry(caller->pid, "status", O_RDONLY);
  ssize_t length = fd < 0 ? -1 : read(fd, text, sizeof text - 1);
  if (fd >= 0) close(fd);
  text[length < 0 ? 0 : length] = '\0';
  const char *mask = strstr(text, "\nUmask:"), *users = strstr(text, "\nUid:");
  if (!mask || !users || sscanf(mask, " Umask: %o", &caller->umask) != 1) return 0;
  return sscanf(users, " Uid: %*u %*u %*u %u Gid: %*u %*u %*u %u", &caller->user, &caller->group) == 2;
}

int open_caller(struct caller *caller, pid_t pid) {
  caller->pid = pid;
  int folder = open_entry(pid, "cwd", O_PATH);
  int is_there = folder >= 0 && fchdir(folder) == 0;
  if (folder >= 0) close(folder);
  caller->memory = is_there && read_identity(caller) ? open_entry(pid, "mem", O_RDWR) : -1;
  return caller->memory < 0 ? -EACCES : 0;
}

void close_caller(const struct caller *caller) { close(caller->memory); }

void assume_identity(const struct caller *caller) {
  umask(caller->umask);
  setfsgid(caller->group);
  setfsuid(caller->user);
}

void resume_identity(void) {
  setfsuid(geteuid());
  setfsgid(getegid());
}

int open_callers_file(const struct caller *caller, int fd) {
  char entry[32];
  snprintf(entry, sizeof entry, "fd/%d", fd);
  return open_entry(caller->pid, entry, O_PATH);
}

int read_callers_bytes(const struct caller *caller, off_t address, void *bytes, size_t size) {
  return pread(caller->memory, bytes, size, address) == (ssize_t)size ? 0 : -EFAULT;
}

int read_callers_text(const struct caller *caller, off_t address, char *text) {
  ssize_t length = pread(caller->memory, text, PATH_MAX, address);
  if (length > 0 && memchr(text, '\0', length)) return 0;
  return length == PATH_MAX ? -ENAMETOOLONG : -EFAULT;
}

int write_callers_bytes(const struct caller *caller, off_t address, const void *bytes, size_t size) {
  return pwrite(caller->memory, bytes, size, address) == (ssize_t)size ? 0 : -EFAULT;
}
