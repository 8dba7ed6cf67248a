#include "descendants.h"
#include "../../system/ancestry.h"
#include <dirent.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define ROUND_NANOSECONDS 10000000
#define MAX_IDLE_ROUNDS 500

typedef void visitor(pid_t pid, void *argument);

static void visit_children_of(pid_t parent, visitor *visit, void *argument);

static void visit_listed(const char *path, visitor *visit, void *argument) {
  FILE *list = fopen(path, "re");
  if (!list) return;
  for (pid_t child; fscanf(list, "%d", &child) == 1;) {
    visit(child, argument);
    visit_children_of(child, visit, argument);
  }
  fclose(list);
}

/* The kernel lists each child under the thread that started it. */
static void visit_children_of(pid_t parent, visitor *visit, void *argument) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/task", parent);
  DIR *threads = opendir(path);
  if (!threads) return;
  for (struct dirent *thread; (thread = readdir(threads));) {
    snprintf(path, sizeof path, "/proc/%d/task/%d/children", parent, atoi(thread->d_name));
    if (thread->d_name[0] != '.') visit_listed(path, visit, argument);
  }
  closedir(threads);
}

/* For a kernel that keeps no lists of children. */
static void visit_by_ancestry(visitor *visit, void *argument) {
  struct process_walk walk;
  struct process process;
  start_process_walk(&walk);
  for (pid_t pid; (pid = next_process(&walk, &process));) {
    if (process.parent == getpid() || is_descendant(process.parent, getpid())) visit(pid, argument);
  }
  end_process_walk(&walk);
}

static int has_lists_of_children(void) {
  const char *unwanted = getenv("DBPMDA_CONFINE_WITHOUT");
  return !(unwanted && strstr(unwanted, "children")) && access("/proc/thread-self/children", R_OK) == 0;
}

static void visit_descendants(visitor *visit, void *argument) {
  if (has_lists_of_children()) visit_children_of(getpid(), visit, argument);
  else visit_by_ancestry(visit, argument);
}

static void add_usage(pid_t pid, void *argument) {
  struct usage *usage = argument;
  struct process process;
  if (!describe_process(pid, &process)) return;
  usage->processes++;
  usage->resident_bytes += (long long)process.resident_pages * getpagesize();
}

struct usage usage_of_descendants(void) {
  struct usage usage = {0};
  visit_descendants(add_usage, &usage);
  return usage;
}

/* With its group, which outruns a process that keeps forking. No descendant can be in a group with a stranger, since
 * the first of them leads a session. */
static void kill_with_group(pid_t pid, void *argument) {
  (void)argument;
  pid_t group = getpgid(pid);
  kill(group > 1 && group != getpgrp() ? -group : pid, SIGKILL);
}

void end_descendants(void) {
  sigset_t child_ended;
  sigemptyset(&child_ended);
  sigaddset(&child_ended, SIGCHLD);
  for (int idle_rounds = 0; idle_rounds < MAX_IDLE_ROUNDS;) {
    pid_t reaped;
    while ((reaped = waitpid(-1, NULL, WNOHANG | __WALL)) > 0) continue;
    if (reaped < 0) return;
    visit_descendants(kill_with_group, NULL);
    if (sigtimedwait(&child_ended, NULL, &(struct timespec){.tv_nsec = ROUND_NANOSECONDS}) < 0) idle_rounds++;
  }
}
