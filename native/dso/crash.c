/* Writes a backtrace when the agent crashes or exits. The handlers avoid malloc, whose state may be what broke. */
#include "crash.h"
#include "../system/elf_symbols.h"
#include "../export.h"
#include "../system/call_clock.h"
#include "guard.h"
#include <dlfcn.h>
#include <execinfo.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <ucontext.h>
#include <unistd.h>

#define MAX_FRAMES 48
#define HANDLER_STACK_BYTES (256 * 1024)
#define HANDLER_SECONDS 5

static const char *const fatal_signals[NSIG] = {[SIGSEGV] = "SIGSEGV", [SIGBUS] = "SIGBUS", [SIGABRT] = "SIGABRT",
                                                [SIGFPE] = "SIGFPE",   [SIGILL] = "SIGILL", [SIGTRAP] = "SIGTRAP"};
static int report_fd = -1;
static pid_t reporting_pid;
static struct sigaction before[NSIG];

static void report(const char *text) {
  if (write(report_fd, text, strlen(text)) < 0) return;
}

struct search {
  uint64_t address;
  char name[256];
};

static int match_function(const char *name, uint64_t start, uint64_t size, void *context) {
  struct search *search = context;
  if (search->address - start >= size) return 0;
  snprintf(search->name, sizeof search->name, "%s", name);
  return 1;
}

/* Reports the frames from the agent's innermost to the one that we called. */
static void report_frames(void **frames, int count, int is_first_exact) {
  Dl_info ours, place;
  dladdr(&report_fd, &ours);
  for (int i = 0, shown = 0; i < count; i++) {
    /* A return address may be just past its function's end. */
    char *address = (char *)frames[i] - (i > 0 || !is_first_exact), line[1024];
    if (!dladdr(address, &place) || !place.dli_fname) snprintf(line, sizeof line, "#%d ?? (%p)\n", shown, frames[i]);
    else if (place.dli_fbase == ours.dli_fbase) {
      if (shown > 0) return;
      continue;
    } else {
      struct search search = {address - (char *)place.dli_fbase, "??"};
      visit_elf_functions(place.dli_fname, 0, match_function, &search);
      snprintf(line, sizeof line, "#%d %s (%s+0x%lx)\n", shown, search.name, place.dli_fname, (unsigned long)search.address);
    }
    report(line);
    shown++;
  }
}

/* After a call through a bad pointer there is nothing to unwind from, so step back to the caller. */
static void *faulting_instruction(ucontext_t *context, void *bad_address) {
#if defined(__x86_64__)
  greg_t *registers = context->uc_mcontext.gregs;
  if ((void *)registers[REG_RIP] == bad_address) {
    registers[REG_RIP] = *(greg_t *)registers[REG_RSP] - 1;
    registers[REG_RSP] += sizeof(greg_t);
  }
  return (void *)registers[REG_RIP];
#elif defined(__aarch64__)
  if ((void *)context->uc_mcontext.pc == bad_address) context->uc_mcontext.pc = context->uc_mcontext.regs[30] - 4;
  return (void *)context->uc_mcontext.pc;
#else
#error "dbpmda builds on x86-64 and AArch64"
#endif
}

static int is_ours_to_report(void) {
  return getpid() == reporting_pid && (report_fd != STDERR_FILENO || dso_call_started);
}

static void on_crash(int number, siginfo_t *info, void *context) {
  if (escape_if_guarded(number, context)) return;
  if (!is_ours_to_report() && (before[number].sa_flags & SA_SIGINFO)) {
    before[number].sa_sigaction(number, info, context);
    return;
  }
  signal(number, SIG_DFL);
  if (is_ours_to_report()) {
    /* The loader's lock may be held by the code that crashed. */
    signal(SIGALRM, SIG_DFL);
    alarm(HANDLER_SECONDS);
    char line[128];
    snprintf(line, sizeof line, "dbpmda: the in-process DSO crashed with %s\n", fatal_signals[number]);
    if (report_fd == STDERR_FILENO) report(line);
    void *frames[MAX_FRAMES], *instruction = faulting_instruction(context, number == SIGSEGV ? info->si_addr : (void *)-1);
    int count = backtrace(frames, MAX_FRAMES), first = 0;
    while (first < count && frames[first] != instruction) first++;
    if (first < count) report_frames(frames + first, count - first, 1);
    else report_frames(&instruction, 1, 1);
  }
  raise(number);
}

static void on_exit_call(void) {
  if (!dso_call_started || getpid() != reporting_pid) return;
  if (report_fd == STDERR_FILENO) report("dbpmda: the in-process DSO called exit\n");
  void *frames[MAX_FRAMES];
  report_frames(frames, backtrace(frames, MAX_FRAMES), 0);
}

EXPORT void dso_report_crashes(int fd) {
  static char handler_stack[HANDLER_STACK_BYTES];
  if (report_fd >= 0) return;
  report_fd = fd;
  reporting_pid = getpid();
  /* The first use loads the unwinder, which a handler must not do. */
  void *frame;
  backtrace(&frame, 1);
  sigaltstack(&(stack_t){.ss_sp = handler_stack, .ss_size = sizeof handler_stack}, NULL);
  struct sigaction action = {.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
  for (int number = 1; number < NSIG; number++) {
    if (fatal_signals[number]) sigaction(number, &action, &before[number]);
  }
  atexit(on_exit_call);
}
