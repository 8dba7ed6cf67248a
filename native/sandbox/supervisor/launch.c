#include "launch.h"
#include "../../system/lifeline.h"
#include "filter.h"
#include "forwarding.h"
#include "landlock.h"
#include <errno.h>
#include <sched.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/sysinfo.h>
#include <sys/wait.h>

#define CANNOT_RUN 127
#define STACK_BYTES (1 << 18)
/* Too small for a core file, and the one value that also keeps the kernel from starting a core_pattern program. */
#define NO_CORE 1
/* The kernel's limit counts threads, and all of a user's. It only has to hold until the supervisor counts. */
#define THREADS_PER_PROCESS 8

struct launch {
  const struct settings *settings;
  int lifeline[2], listener, error;
};

static void lower_limit(int resource, rlim_t most) {
  struct rlimit limit;
  if (getrlimit(resource, &limit) < 0) return;
  if (limit.rlim_cur > most) limit.rlim_cur = most;
  if (limit.rlim_max > most) limit.rlim_max = most;
  setrlimit(resource, &limit);
}

static void set_limits(const struct settings *settings) {
  struct sysinfo machine;
  struct rlimit core;
  /* The kernel writes a core file itself, in the real folder. */
  if (getrlimit(RLIMIT_CORE, &core) == 0 && core.rlim_max > 0) setrlimit(RLIMIT_CORE, &(struct rlimit){NO_CORE, NO_CORE});
  lower_limit(RLIMIT_FSIZE, settings->max_file_bytes);
  /* A file at its limit is then an error, as on a full disk. */
  signal(SIGXFSZ, SIG_IGN);
  if (sysinfo(&machine) == 0) lower_limit(RLIMIT_NPROC, machine.procs + settings->max_processes * THREADS_PER_PROCESS);
}

static int apply_backstop(struct launch *launch) {
  const struct settings *settings = launch->settings;
  if (settings->backstop == NO_BACKSTOP) return 0;
  if (settings->backstop == REFUSING_FILTER) return install_filter(REFUSE_CHANGES);
  if (settings->backstop >= LANDLOCK) return apply_landlock(settings->backstop - LANDLOCK, settings->store);
  return launch->listener = install_filter(settings->forwards_lookups ? FORWARD_PATHS : FORWARD_CHANGES);
}

static int become_agent(void *argument) {
  struct launch *launch = argument;
  char **command = launch->settings->command;
  sigset_t none;
  setsid();
  /* In case the supervisor itself is killed. */
  tie_to_lifeline(launch->lifeline);
  set_limits(launch->settings);
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
  launch->error = apply_backstop(launch);
  if (launch->error >= 0) {
    execvp(command[0], command);
    launch->error = -errno;
  }
  _exit(CANNOT_RUN);
}

pid_t launch_agent(const struct settings *settings, int *listener) {
  static _Alignas(16) char stack[STACK_BYTES];
  struct launch launch = {settings, .listener = -1};
  if (pipe2(launch.lifeline, O_CLOEXEC) < 0) return -errno;
  /* Until its exec the child shares our descriptors, so that we keep the listener that it makes. */
  pid_t pid = clone(become_agent, stack + sizeof stack, CLONE_VM | CLONE_VFORK | CLONE_FILES | SIGCHLD, &launch);
  *listener = launch.listener < 0 ? -1 : launch.listener;
  if (pid < 0) return -errno;
  return launch.error < 0 ? launch.error : pid;
}

/* In a child, since a filter cannot be taken off. */
static int has_filter(enum filter_mode mode) {
  int status;
  pid_t child = fork();
  if (child == 0) {
    int listener = install_filter(mode);
    _exit(listener < 0 || (mode != REFUSE_CHANGES && !can_forward(listener)));
  }
  return child > 0 && waitpid(child, &status, 0) == child && status == 0;
}

int strongest_backstop(const char *unwanted) {
  if (!strstr(unwanted, "seccomp")) {
    if (!strstr(unwanted, "forwarding") && has_filter(FORWARD_CHANGES)) return FORWARDING_FILTER;
    if (has_filter(REFUSE_CHANGES)) return REFUSING_FILTER;
  }
  /* "landlock5" leaves out version 5 and those after it. */
  const char *named = strstr(unwanted, "landlock");
  int version = landlock_version();
  if (named && version >= atoi(named + strlen("landlock"))) version = atoi(named + strlen("landlock")) - 1;
  return version >= LANDLOCK_RENAMES ? LANDLOCK + version : NO_BACKSTOP;
}
