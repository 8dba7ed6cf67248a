/* Child processes. The runtime's own need its event loop, and cannot be tied to our life. */
#include "../export.h"
#include "lifeline.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define CANNOT_RUN 127
#define STREAMS 3
#define SHORTEST_NAP_MICROSECONDS 50

struct child {
  char **arguments, **variables;
  /* The three standard streams, and then those that keep their numbers. */
  const int *descriptors;
  int descriptor_count;
  /* NULL for a child that stays in our job. */
  const int *lifeline;
};

static char **split(char *texts, int count) {
  char **list = calloc(count + 1, sizeof *list);
  for (int i = 0; list && i < count; i++) {
    list[i] = texts;
    texts += strlen(texts) + 1;
  }
  return list;
}

static void reset_signals(void) {
  struct sigaction action;
  for (int number = 1; number < NSIG; number++) {
    if (sigaction(number, NULL, &action) < 0 || action.sa_handler == SIG_DFL) continue;
    /* What the user has us ignore, as nohup does, stays ignored. These two are our own choice. */
    if (action.sa_handler != SIG_IGN || number == SIGPIPE || number == SIGXFSZ) signal(number, SIG_DFL);
  }
  sigset_t none;
  sigemptyset(&none);
  sigprocmask(SIG_SETMASK, &none, NULL);
}

/* Returns only if it fails. */
static void become(const struct child *child) {
  if (child->lifeline) {
    setsid();
    tie_to_lifeline(child->lifeline);
  }
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  for (int i = 0; i < child->descriptor_count; i++) {
    int fd = child->descriptors[i] < 0 ? open("/dev/null", O_RDWR | O_CLOEXEC) : child->descriptors[i];
    if (i < STREAMS) dup2(fd, i);
    else fcntl(fd, F_SETFD, 0);
  }
  reset_signals();
  execvpe(child->arguments[0], child->arguments, child->variables);
}

static int start(const struct child *child) {
  volatile int error = 0;
  sigset_t all, before;
  /* Until the exec, the child would run our handlers on our memory. */
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pid_t pid = vfork();
  if (pid == 0) {
    become(child);
    error = errno;
    _exit(CANNOT_RUN);
  }
  if (pid < 0) error = errno;
  else if (error) waitpid(pid, NULL, 0);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return error ? -error : pid;
}

/* Ours, less those that `added` replaces, and then `added`. */
static char **environment_with(char **added, int count) {
  size_t own = 0, used = 0;
  while (environ[own]) own++;
  char **all = calloc(own + count + 1, sizeof *all);
  for (size_t i = 0; all && i < own; i++) {
    int is_replaced = 0;
    for (int j = 0; j < count; j++) is_replaced |= strncmp(environ[i], added[j], strcspn(added[j], "=") + 1) == 0;
    if (!is_replaced) all[used++] = environ[i];
  }
  if (all) memcpy(all + used, added, count * sizeof *all);
  return all;
}

/* `texts` holds the arguments and then the added variables, each with its NUL. A descriptor of -1 is /dev/null.
 * Returns the pid of the leader of a new session, or a negated errno. Closing `lifeline` kills its group.
 * Without a `lifeline` the child stays in our own group. */
EXPORT int sys_spawn(char *texts, int argument_count, int variable_count, const int *descriptors, int descriptor_count,
                     int lifeline[2]) {
  if (lifeline && pipe2(lifeline, O_CLOEXEC) < 0) return -errno;
  char **words = split(texts, argument_count + variable_count);
  char **variables = words ? environment_with(words + argument_count, variable_count) : NULL;
  int result = -ENOMEM;
  if (variables) {
    words[argument_count] = NULL;
    result = start(&(struct child){words, variables, descriptors, descriptor_count, lifeline});
  }
  for (int end = 0; lifeline && result < 0 && end < 2; end++) close(lifeline[end]);
  free(variables);
  free(words);
  return result;
}

/* -1 if the child still runs after about that long, -2 if it has been reaped, else its exit status or 256 plus its
 * signal. Does not reap. A pidfd would need Linux 5.3, and makes valgrind complain. */
EXPORT int sys_child_state(int pid, int milliseconds) {
  for (int waited = 0;;) {
    siginfo_t info = {0};
    if (waitid(P_PID, pid, &info, WEXITED | WNOHANG | WNOWAIT) < 0) return -2;
    if (info.si_pid != 0) return info.si_code == CLD_EXITED ? info.si_status : 256 + info.si_status;
    if (waited >= milliseconds * 1000) return -1;
    int nap = SHORTEST_NAP_MICROSECONDS + waited / 4;
    usleep(nap);
    waited += nap;
  }
}

EXPORT void sys_reap(int pid) { waitpid(pid, NULL, WNOHANG); }

/* Does nothing unless `leader` is a child of ours that has not been reaped. */
EXPORT void sys_signal_group(int leader, int number) {
  siginfo_t info;
  int is_child = leader > 0 && waitid(P_PID, leader, &info, WEXITED | WNOHANG | WNOWAIT) == 0;
  if (is_child) kill(getpgid(leader) == getpgrp() ? leader : -leader, number);
}
