#include "fatal.h"
#include <stddef.h>
#include <unistd.h>

#define HANDLER_STACK_BYTES (256 * 1024)
#define REPORT_SECONDS 5

static int awaiting_signal;

const char *fatal_signal_name(int number) {
  static const char *const names[NSIG] = {
      [SIGSEGV] = "SIGSEGV", [SIGBUS] = "SIGBUS",   [SIGABRT] = "SIGABRT", [SIGFPE] = "SIGFPE",
      [SIGILL] = "SIGILL",   [SIGTRAP] = "SIGTRAP", [SIGSYS] = "SIGSYS",
  };
  return names[number];
}

void catch_fatal_signal(int number, signal_handler *handler) {
  static char handler_stack[HANDLER_STACK_BYTES];
  static int has_stack;
  if (!has_stack) sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = sizeof handler_stack}, NULL);
  has_stack = 1;
  /* The unwinder may fault in its turn. */
  sigaction(number, &(struct sigaction){.sa_sigaction = handler, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER}, NULL);
}

static void mask_signal(int how, int number) {
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, number);
  sigprocmask(how, &only, NULL);
}

void die_by_signal(int number) {
  signal(number, SIG_DFL);
  mask_signal(SIG_BLOCK, number);
  raise(number);
}

static void give_up(int number) {
  (void)number;
  die_by_signal(awaiting_signal);
  mask_signal(SIG_UNBLOCK, awaiting_signal);
}

void limit_report(int number) {
  awaiting_signal = number;
  signal(SIGALRM, give_up);
  mask_signal(SIG_UNBLOCK, SIGALRM);
  alarm(REPORT_SECONDS);
}
