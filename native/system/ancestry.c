/* Uses `syscall`, since in an agent's process `open` and `read` may be given a feed. */
#include "ancestry.h"
#include <dirent.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* As proc(5) numbers the fields of /proc/PID/stat. */
enum { STATE_FIELD = 3, PARENT_FIELD, GROUP_FIELD, RESIDENT_FIELD = 24 };

static long field_of(const char *after_name, int number) {
  for (int field = STATE_FIELD; after_name && field < number; field++) after_name = strchr(after_name + 1, ' ');
  return after_name ? atol(after_name) : 0;
}

int describe_process(pid_t pid, struct process *process) {
  char path[32], text[1024];
  snprintf(path, sizeof path, "/proc/%d/stat", pid);
  int fd = syscall(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return 0;
  ssize_t length = syscall(SYS_read, fd, text, sizeof text - 1);
  close(fd);
  text[length < 0 ? 0 : length] = '\0';
  /* The name may itself hold brackets and blanks. */
  const char *start = strchr(text, '('), *end = strrchr(text, ')');
  if (!start || !end) return 0;
  snprintf(process->name, sizeof process->name, "%.*s", (int)(end - start - 1), start + 1);
  process->parent = field_of(end + 1, PARENT_FIELD);
  process->group = field_of(end + 1, GROUP_FIELD);
  process->resident_pages = field_of(end + 1, RESIDENT_FIELD);
  return 1;
}

int is_descendant(pid_t pid, pid_t ancestor) {
  for (struct process process; pid > 1 && describe_process(pid, &process); pid = process.parent) {
    if (process.parent == ancestor) return 1;
  }
  return 0;
}

void start_process_walk(struct process_walk *walk) {
  walk->fd = syscall(SYS_openat, AT_FDCWD, "/proc", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  walk->position = walk->size = 0;
}

pid_t next_process(struct process_walk *walk, struct process *process) {
  for (;;) {
    if (walk->position >= walk->size) {
      walk->size = syscall(SYS_getdents64, walk->fd, walk->records, sizeof walk->records);
      walk->position = 0;
    }
    if (walk->size <= 0) return 0;
    const struct dirent *entry = (struct dirent *)(walk->records + walk->position);
    walk->position += entry->d_reclen;
    pid_t pid = atoi(entry->d_name);
    if (pid > 0 && describe_process(pid, process)) return pid;
  }
}

void end_process_walk(struct process_walk *walk) { close(walk->fd); }
