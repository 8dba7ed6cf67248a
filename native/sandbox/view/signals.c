#include "signals.h"
#include "../../system/ancestry.h"
#include "kernel.h"
#include "locate.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The nearest supervisor above a process. Where /proc hides other users' processes, the first hidden ancestor. */
static pid_t supervisor_of(pid_t pid) {
  struct process process;
  if (!describe_process(pid, &process)) return 0;
  for (pid = process.parent; pid > 1 && describe_process(pid, &process); pid = process.parent) {
    if (strcmp(process.name, SUPERVISOR_NAME) == 0) break;
  }
  return pid;
}

static pid_t caller(void) { return acting_for ? acting_for : KERNEL(getpid, 0); }

int is_in_copy(pid_t pid) {
  if (pid == caller()) return 1;
  pid_t supervisor = pid > 1 ? supervisor_of(pid) : 0;
  return supervisor > 1 && supervisor == supervisor_of(caller());
}

/* A group cannot span sessions, and a copy has sessions of its own. So one member decides for all. */
static int is_group_in_copy(pid_t group) {
  if (is_in_copy(group)) return 1;
  struct process_walk walk;
  struct process process;
  pid_t member;
  start_process_walk(&walk);
  while ((member = next_process(&walk, &process)) && process.group != group) continue;
  end_process_walk(&walk);
  return member && is_in_copy(member);
}

int check_signal(pid_t target, int number) {
  if (number == 0 || target == 0) return 0;
  if (target > 0 ? is_in_copy(target) : target != -1 && is_group_in_copy(-target)) return 0;
  return KERNEL(kill, target, 0) == -ESRCH ? -ESRCH : -EPERM;
}

int check_signal_by_descriptor(int fd, int number) {
  char path[64], text[512];
  snprintf(path, sizeof path, "/proc/%d/fdinfo/%d", caller(), fd);
  int info = KERNEL(openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
  if (info < 0) return -EBADF;
  long length = KERNEL(read, info, text, sizeof text - 1);
  KERNEL(close, info);
  text[length < 0 ? 0 : length] = '\0';
  const char *line = strstr(text, "\nPid:");
  if (!line) return -EPERM;
  pid_t pid = atoi(line + strlen("\nPid:"));
  return pid > 0 ? check_signal(pid, number) : -ESRCH;
}
