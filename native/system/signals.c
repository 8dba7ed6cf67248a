/* Signals become a flag that the blocking loops look at, so that clean-up runs as ordinary code. */
#include "signals.h"
#include "../export.h"
#include "call_clock.h"
#include <signal.h>
#include <stddef.h>
#include <sys/wait.h>
#include <unistd.h>

static volatile sig_atomic_t pending;

void reap_ended_children(void) {
  while (waitpid(-1, NULL, WNOHANG) > 0) {}
}

EXPORT void sys_die_by_signal(int number) {
  reap_ended_children();
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, number);
  signal(number, SIG_DFL);
  sigprocmask(SIG_UNBLOCK, &only, NULL);
  raise(number);
  _exit(128 + number);
}

static void note_signal(int number) {
  /* A DSO that never returns never lets us see the flag. */
  if (dso_call_started && (number != SIGINT || monotonic_seconds() - dso_call_started > 1)) sys_die_by_signal(number);
  if (pending == 0 || pending == SIGINT) pending = number;
}

EXPORT void sys_catch_signals(void) {
  static const int caught[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT};
  struct sigaction action = {.sa_handler = note_signal}, before;
  for (size_t i = 0; i < sizeof caught / sizeof *caught; i++) {
    if (sigaction(caught[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN) sigaction(caught[i], &action, NULL);
  }
  /* An ignored SIGCHLD would hide how agents end, and a limit on file size is an error like a full disk. */
  signal(SIGCHLD, SIG_DFL);
  signal(SIGXFSZ, SIG_IGN);
}

/* Returns the signal that has arrived since the last call, or 0. */
EXPORT int sys_take_signal(void) { return __atomic_exchange_n(&pending, 0, __ATOMIC_SEQ_CST); }

EXPORT int sys_has_signal(void) { return pending != 0; }
