/* Faults in a process that holds a DSO. The handlers avoid malloc, whose state may be what broke. */
#include "crash.h"
#include "../export.h"
#include "../system/call_clock.h"
#include "../crash_reporter/fatal.h"
#include "../crash_reporter/unwind.h"
#include "guard.h"
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_FRAMES 48

static struct sigaction before[NSIG];
/* The debugger's pid, if the DSO is in its process. */
static pid_t reporting_pid;
static const char *own_module;
static char stack_tool[PATH_MAX];

static void report(const char *text) {
  if (write(STDERR_FILENO, text, strlen(text)) < 0) return;
}

static void run_stack_tool(const char **arguments) {
  pid_t tool = vfork();
  if (tool == 0) {
    dup2(STDERR_FILENO, STDOUT_FILENO);
    execv(stack_tool, (char **)arguments);
    _exit(EXIT_FAILURE);
  }
  if (tool > 0) waitpid(tool, NULL, 0);
}

/* Reports the frames from the agent's innermost to the one that we called. */
static void report_frames(ucontext_t *context) {
  struct stack stack;
  take_stack(&stack, context);
  const char *arguments[2 * MAX_FRAMES + 3] = {stack_tool, "print"}, **pairs = arguments + 2;
  char offsets[MAX_FRAMES][24];
  int count = 0;
  for (int i = 0; i < stack.count && count < MAX_FRAMES; i++) {
    struct code_address place = locate(stack.frames[i]);
    if (place.module == own_module && count > 0) break;
    if (place.module == own_module) continue;
    snprintf(offsets[count], sizeof *offsets, "%lx", (unsigned long)place.offset);
    pairs[2 * count] = place.module;
    pairs[2 * count + 1] = offsets[count];
    count++;
  }
  run_stack_tool(arguments);
}

static bool is_ours_to_report(void) { return getpid() == reporting_pid && dso_call_started; }

static void on_crash(int number, siginfo_t *info, void *context) {
  escape_if_unwinding();
  if (escape_if_guarded(number, context)) return;
  if (is_ours_to_report()) {
    limit_report(number);
    char line[128];
    snprintf(line, sizeof line, "dbpmda: the in-process DSO crashed with %s\n", fatal_signal_name(number));
    report(line);
    report_frames(context);
  } else if (before[number].sa_flags & SA_SIGINFO) return before[number].sa_sigaction(number, info, context);
  die_by_signal(number);
}

static void on_exit_call(void) {
  if (!is_ours_to_report()) return;
  report("dbpmda: the in-process DSO called exit\n");
  report_frames(NULL);
}

static void catch_signal(int number) {
  sigaction(number, NULL, &before[number]);
  catch_fatal_signal(number, on_crash);
}

void dso_catch_faults(void) {
  catch_signal(SIGSEGV);
  catch_signal(SIGBUS);
}

EXPORT void dso_report_crashes(const char *tool) {
  if (reporting_pid) return;
  reporting_pid = getpid();
  snprintf(stack_tool, sizeof stack_tool, "%s", tool);
  prepare_unwinding();
  own_module = locate((uintptr_t)on_crash).module;
  for (int number = 1; number < NSIG; number++) {
    if (fatal_signal_name(number)) catch_signal(number);
  }
  atexit(on_exit_call);
}
