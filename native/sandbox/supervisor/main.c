/* The parent of one copy of an agent. It starts the copy, answers the calls that its filter forwards, holds it to its
 * limits, and ends all its processes. It outlives dbpmda to do that, and to remove the store. */
#include "../view/signals.h"
#include "../view/store.h"
#include "descendants.h"
#include "forwarding.h"
#include "launch.h"
#include "store_folder.h"
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#define NUMBER_COUNT 9
#define BY_SIGNAL 256
#define TICK_MILLISECONDS 50
#define TICKS_PER_DISK_CHECK 10
#define MEBIBYTE_BITS 20

static struct settings settings;
/* 0 once it has been reaped. */
static pid_t agent;

static void report(int value) {
  if (write(settings.reports, &value, sizeof value) < 0) return;
}

static void read_settings(char **words) {
  long long n[NUMBER_COUNT];
  for (int i = 0; i < NUMBER_COUNT; i++) n[i] = atoll(words[i]);
  settings = (struct settings){n[0], n[1], n[2], n[3], n[4], n[5], n[6], n[7], n[8], words[NUMBER_COUNT], words + NUMBER_COUNT + 1,
                               getenv("DBPMDA_STORE")};
  for (int i = 0; i < 3; i++) fcntl(n[i], F_SETFD, FD_CLOEXEC);
}

/* native/preload takes our child for the process that dbpmda started. The agent's libraries are not for us. */
static void prepare_environment(void) {
  char pid[16];
  snprintf(pid, sizeof pid, "%d", getpid());
  if (getenv("DBPMDA_SUPERVISOR")) setenv("DBPMDA_SUPERVISOR", pid, 1);
  setenv("LD_PRELOAD", getenv("DBPMDA_COPY_PRELOAD"), 1);
  unsetenv("DBPMDA_COPY_PRELOAD");
  unsetenv("DBPMDA_STORE");
}

/* The agent's pipes must end when it does. We keep its stderr, to say why we killed it. */
static void close_agents_descriptors(void) {
  DIR *open_files = opendir("/proc/self/fd");
  for (struct dirent *entry; open_files && (entry = readdir(open_files));) {
    int fd = atoi(entry->d_name);
    if (entry->d_name[0] != '.' && fd != STDERR_FILENO && !(fcntl(fd, F_GETFD) & FD_CLOEXEC)) close(fd);
  }
  if (open_files) closedir(open_files);
}

static void reap(void) {
  int status;
  for (pid_t pid; (pid = waitpid(-1, &status, WNOHANG | __WALL)) > 0;) {
    if (pid != agent) continue;
    agent = 0;
    report(WIFEXITED(status) ? WEXITSTATUS(status) : BY_SIGNAL + WTERMSIG(status));
  }
}

static void end_copy(void) {
  reap();
  if (agent) kill(-agent, SIGKILL);
  end_descendants();
  if (agent) report(BY_SIGNAL + SIGKILL);
  agent = 0;
}

static void kill_for(const char *excess, long long limit) {
  char line[128];
  int length = snprintf(line, sizeof line, "dbpmda: the copy was killed: it passed the limit of %lld %s\n", limit, excess);
  struct pollfd log = {STDERR_FILENO, POLLOUT, 0};
  if (poll(&log, 1, 0) == 1 && write(STDERR_FILENO, line, length) < 0) close(STDERR_FILENO);
  end_copy();
}

/* Counts memory that is in use, as RLIMIT_AS cannot: a sanitizer reserves terabytes of addresses. */
static void enforce_limits(long tick) {
  struct usage usage = usage_of_descendants();
  if (usage.processes > settings.max_processes) kill_for("processes", settings.max_processes);
  else if (usage.resident_bytes > settings.max_memory_bytes) kill_for("MiB of memory", settings.max_memory_bytes >> MEBIBYTE_BITS);
  else if (usage.processes > 0 && tick % TICKS_PER_DISK_CHECK == 0 && store_bytes(settings.store) > settings.max_store_bytes) {
    kill_for("MiB of files", settings.max_store_bytes >> MEBIBYTE_BITS);
  }
}

static long milliseconds_now(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

/* Returns 0 at the end of the orders. */
static int obey(void) {
  unsigned char number;
  if (read(settings.orders, &number, 1) != 1) return 0;
  if (agent) kill(-agent, number);
  return 1;
}

static void supervise(int listener, const sigset_t *child_ended) {
  enum { ORDERS, CHILDREN, CALLS, SOURCES };
  struct pollfd sources[SOURCES] = {
      {settings.orders, POLLIN, 0}, {signalfd(-1, child_ended, SFD_CLOEXEC), POLLIN, 0}, {listener, POLLIN, 0}};
  struct signalfd_siginfo signal;
  for (long tick = 0, checked_at = milliseconds_now();;) {
    poll(sources, SOURCES, TICK_MILLISECONDS);
    if (sources[CHILDREN].revents && read(sources[CHILDREN].fd, &signal, sizeof signal) > 0) reap();
    if (sources[ORDERS].revents && !obey()) return;
    if (sources[CALLS].revents & POLLIN) answer_call(listener);
    else if (sources[CALLS].revents) sources[CALLS].fd = -1;
    if (milliseconds_now() - checked_at < TICK_MILLISECONDS) continue;
    enforce_limits(++tick);
    checked_at = milliseconds_now();
  }
}

/* From here on, only SIGKILL ends us before the work is done. */
static void detach(void) {
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_SETMASK, &all, NULL);
  setsid();
  prctl(PR_SET_PDEATHSIG, 0);
  prctl(PR_SET_CHILD_SUBREAPER, 1);
  prctl(PR_SET_NAME, SUPERVISOR_NAME);
}

static pid_t start(int *listener) {
  int result = make_store(settings.store, settings.library);
  if (result == 0) result = open_store(settings.store, strlen(settings.store));
  prepare_environment();
  return result < 0 ? result : launch_agent(&settings, listener);
}

int main(int count, char **words) {
  if (count == 3 && strcmp(words[1], "--backstop") == 0) return strongest_backstop(words[2]);
  if (count > 1 && strcmp(words[1], "--remove-abandoned") == 0) {
    for (int i = 2; i < count; i++) remove_if_abandoned(words[i]);
    return EXIT_SUCCESS;
  }
  if (count < NUMBER_COUNT + 3 || !getenv("DBPMDA_STORE") || !getenv("DBPMDA_COPY_PRELOAD")) return EXIT_FAILURE;
  sigset_t child_ended;
  int listener = -1;
  char nothing;
  sigemptyset(&child_ended);
  sigaddset(&child_ended, SIGCHLD);
  read_settings(words + 1);
  detach();
  pid_t started = start(&listener);
  agent = started > 0 ? started : 0;
  report(started);
  close_agents_descriptors();
  if (agent) supervise(listener, &child_ended);
  end_copy();
  close(STDERR_FILENO);
  report(0);
  while (read(settings.sandbox_lifeline, &nothing, 1) > 0) continue;
  remove_store(settings.store);
  return EXIT_SUCCESS;
}
