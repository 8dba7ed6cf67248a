/* Preloaded into an agent. Tells the debugger where the agent was when it ended, or is when asked, and otherwise does
 * nothing. src/diagnosis/crash_report.ts describes the lines. */
#include "../preload/preload.h"
#include "fatal.h"
#include "machine.h"
#include "stack_request.h"
#include "script_debuggers.h"
#include "scripts.h"
#include "threads.h"
#include "unwind.h"
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* A fault this near the stack pointer has found the end of the stack. */
#define OVERFLOW_DISTANCE 4096

IF_LOADED void __sanitizer_set_death_callback(void (*callback)(void));

static int channel = -1;
static struct stat channel_status;
/* The thread that has reported the agent's end. */
static pid_t reporting_thread;
static bool is_exiting;

/* The agent may have closed every descriptor, and given the number to a file of its own. */
static bool can_report(void) {
  struct stat status;
  if (!is_agent() || fstat(channel, &status) < 0) return false;
  return status.st_ino == channel_status.st_ino && status.st_dev == channel_status.st_dev;
}

static __attribute__((format(printf, 1, 2))) void report(const char *format, ...) {
  char line[PIPE_BUF];
  va_list arguments;
  va_start(arguments, format);
  int length = vsnprintf(line, sizeof line, format, arguments);
  va_end(arguments);
  if (length > 0 && length < (int)sizeof line) syscall(SYS_write, channel, line, length);
}

static void report_address(const char *kind, uintptr_t address) {
  struct code_address place = locate(address);
  report("%s %lx %s\n", kind, (unsigned long)place.offset, place.module);
}

/* Nothing else tells where an agent logged that ends before the debugger has looked. */
static void report_log(void) {
  char path[PIPE_BUF / 2];
  long length = syscall(SYS_readlinkat, AT_FDCWD, "/proc/self/fd/2", path, sizeof path);
  bool is_file = length > 0 && length < (long)sizeof path && path[0] == '/' && !memchr(path, '\n', length);
  if (is_file) report("log %.*s\n", (int)length, path);
}

/* Weak, as the probe has one of its own. */
INTERPOSED __attribute__((weak)) FILE *pmOpenLog(const char *program, const char *path, FILE *stream, int *is_open) {
  static bool has_reported;
  FILE *log = REAL(pmOpenLog)(program, path, stream, is_open);
  if (!has_reported && can_report()) report_log();
  has_reported = true;
  return log;
}

/* With `skips_handler`, a stack that leads into a signal's handler starts where the signal struck. Returns where the
 * innermost frame ends, or 0. */
static uintptr_t report_frames(ucontext_t *context, bool skips_handler) {
  struct stack stack;
  take_stack(&stack, context);
  for (int i = skips_handler ? stack.struck : 0; i < stack.count; i++) {
    if (i == INNER_FRAMES && stack.omitted > 0) report("omitted %d\n", stack.omitted);
    report_address("frame", stack.frames[i]);
  }
  if (stack.is_broken) report("broken\n");
  for (int i = 0; i < stack.guess_count; i++) report_address("guess", stack.guesses[i]);
  return stack.innermost_end;
}

/* True for the first thread to ask. Any other waits for the end, which must not come before the report is out. */
static bool claim_last_report(void) {
  pid_t self = syscall(SYS_gettid), first = 0;
  if (__atomic_compare_exchange_n(&reporting_thread, &first, self, false, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)) return true;
  if (first != self) sleep(1);
  return false;
}

/* A large frame can reach far past the end of the stack before any of it is touched. */
static bool is_overflow(uintptr_t address, uintptr_t stack_pointer, uintptr_t frame_end) {
  return labs((long)(address - stack_pointer)) < OVERFLOW_DISTANCE || (address > stack_pointer && address < frame_end);
}

static void report_fault(const siginfo_t *info, const ucontext_t *context, uintptr_t frame_end) {
  bool has_address = info->si_code > 0 && info->si_code != SI_KERNEL;
  if (!has_address || (info->si_signo != SIGSEGV && info->si_signo != SIGBUS)) return;
  uintptr_t address = (uintptr_t)info->si_addr;
  if (address == instruction_of(context)) report("fault jump %lx\n", (unsigned long)address);
  else if (is_overflow(address, stack_pointer_of(context), frame_end)) report("fault overflow 0\n");
  else report("fault access %lx\n", (unsigned long)address);
}

static void on_crash(int number, siginfo_t *info, void *context) {
  escape_if_unwinding();
  if (can_report() && claim_last_report()) {
    limit_report(number);
    report_log();
    report("stack crash\n");
    uintptr_t frame_end = report_frames(context, false);
    report_fault(info, context, frame_end);
    write_script_frames(channel, false);
  }
  die_by_signal(number);
}

static void on_sanitizer_death(void) {
  if (is_exiting || !can_report() || !claim_last_report()) return;
  report_log();
  report("stack sanitizer\n");
  report_frames(NULL, true);
}

static void on_exit_call(int status, void *unused) {
  (void)status, (void)unused;
  is_exiting = true;
  /* A wrapper's exit is not the agent's. */
  if (!is_known_agent() || !can_report()) return;
  report_log();
  report("stack exit\n");
  report_frames(NULL, false);
}

static void on_stack_request(int number, siginfo_t *info, void *context) {
  (void)number;
  int saved_errno = errno;
  bool is_ours = info->si_code == STACK_REQUEST_CODE;
  restart_system_call(context, is_ours ? info->si_errno : -1, (long)info->si_ptr);
  if (is_ours && can_report()) {
    report("stack asked\n");
    report_frames(context, false);
    write_script_frames(channel, true);
    report("\nend\n");
  }
  errno = saved_errno;
}

static bool is_unclaimed(int number) {
  struct sigaction present;
  return sigaction(number, NULL, &present) == 0 && present.sa_handler == SIG_DFL;
}

/* A sanitizer reports a fault itself, and leaves without a signal. */
static void follow_sanitizers(void) {
  __sanitizer_set_death_callback(on_sanitizer_death);
  /* gcc's UBSan has a copy of its own of what the sanitizers share. */
  void *ubsan = dlopen("libubsan.so.1", RTLD_LAZY | RTLD_NOLOAD);
  void (*set_callback)(void (*)(void)) = ubsan ? dlsym(ubsan, "__sanitizer_set_death_callback") : NULL;
  if (set_callback) set_callback(on_sanitizer_death);
  dlerror();
}

/* Behind a wrapper script we cannot know to put ASan's runtime ahead of us, and it would refuse to start. */
INTERPOSED const char *__asan_default_options(void) { return "verify_asan_link_order=0"; }

static void start(void) {
  channel = inherited_descriptor("DBPMDA_REPORTER_FD");
  const char *inode = getenv("DBPMDA_REPORTER_INODE");
  if (!inode || fstat(channel, &channel_status) < 0 || channel_status.st_ino != strtoull(inode, NULL, 10)) {
    close(channel);
    return;
  }
  prepare_unwinding();
  redirect_script_debuggers();
  if (__sanitizer_set_death_callback) follow_sanitizers();
  /* ASan gives threads their signal stacks itself. */
  if (is_unclaimed(SIGSEGV)) watch_new_threads();
  for (int number = 1; number < NSIG; number++) {
    if (fatal_signal_name(number) && is_unclaimed(number)) catch_fatal_signal(number, on_crash);
  }
  struct sigaction answer = {.sa_sigaction = on_stack_request, .sa_flags = SA_SIGINFO | SA_RESTART};
  if (is_unclaimed(STACK_REQUEST_SIGNAL)) sigaction(STACK_REQUEST_SIGNAL, &answer, NULL);
  /* Where only an ancestor may trace a process, this lets native/stack do it for the debugger. */
  prctl(PR_SET_PTRACER, debugger_pid());
  /* What a library gives to atexit is called by start-up code that cannot be unwound. */
  on_exit(on_exit_call, NULL);
  report("agent %d %s\n", getpid(), agent_language());
  if (__sanitizer_set_death_callback) report("sanitizer\n");
}

__attribute__((constructor)) static void load(void) {
  int saved_errno = errno;
  when_agent(start);
  errno = saved_errno;
}
