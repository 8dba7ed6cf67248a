/* An interpreter that a signal has interrupted is in no state to run code. So a copy of the process runs it, and
 * whatever that damages is the copy's. Only exported functions are used, and no structure of any one version. */
#include "scripts.h"
#include "../preload/preload.h"
#include "fatal.h"
#include <errno.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define COPY_SECONDS 1
#define USUAL_DESCRIPTORS 1024

IF_LOADED int Py_IsInitialized(void);
IF_LOADED void *PyGILState_GetThisThreadState(void);
IF_LOADED int PyGILState_Ensure(void);
IF_LOADED int PyRun_SimpleStringFlags(const char *code, void *flags);
/* Needs no lock, but not every version exports it. */
IF_LOADED void _Py_DumpTraceback(int fd, void *thread);

IF_LOADED extern void *PL_curinterp;
/* Only a Perl that passes its interpreter around has this. */
IF_LOADED void Perl_croak_nocontext(const char *format, ...);
IF_LOADED void Perl_eval_pv(void);

static const char python_code[] =
    "import gc, os, sys\n"
    /* A finaliser could remove the agent's files. */
    "gc.disable()\n"
    "def write_stack(frame, heading=''):\n"
    "    lines = [heading]\n"
    "    while frame and len(lines) <= 100:\n"
    "        code = frame.f_code\n"
    "        lines += ['  File \"%%s\", line %%d in %%s\\n' %% (code.co_filename, frame.f_lineno or 0, code.co_name)]\n"
    "        frame = frame.f_back\n"
    "    os.write(%d, ''.join(lines).encode('ascii', 'backslashreplace'))\n"
    "%s";
static const char for_this_thread[] = "write_stack(sys._getframe().f_back)\n";
static const char for_other_threads[] =
    "for ident, frame in sys._current_frames().items():\n"
    "    thread = sys.modules['threading']._active.get(ident)\n"
    "    if frame is not sys._getframe(): write_stack(frame, 'stack %d\\n' % (getattr(thread, 'native_id', 0) or 0))\n";
/* Each caller has its own place, and the next one the name of the sub around that. */
static const char perl_code[] =
    "open(my $out, '>&=', %d); my $depth = 0;"
    "while ($depth < 100 and my (undef, $file, $line) = caller($depth++)) {"
    "  my $sub = (caller($depth))[3] || 'main';"
    "  syswrite($out, qq(  File \"$file\", line $line in $sub\\n));"
    "}";

const char *agent_language(void) {
  if (Py_IsInitialized) return "python";
  return Perl_eval_pv ? "perl" : "native";
}

/* If another thread had the lock when the copy was made, this waits until the copy's time is up. */
static void run_python(int fd, const char *call) {
  char code[sizeof python_code + sizeof for_other_threads + 16];
  snprintf(code, sizeof code, python_code, fd, call);
  PyGILState_Ensure();
  PyRun_SimpleStringFlags(code, NULL);
}

static void write_python_frames(int fd, bool wants_all_threads) {
  void *thread = Py_IsInitialized() ? PyGILState_GetThisThreadState() : NULL;
  if (!thread) return;
  if (_Py_DumpTraceback) _Py_DumpTraceback(fd, thread);
  else run_python(fd, for_this_thread);
  if (wants_all_threads) run_python(fd, for_other_threads);
}

static void write_perl_frames(int fd) {
  char code[sizeof perl_code + 16];
  snprintf(code, sizeof code, perl_code, fd);
  if (!PL_curinterp) return;
  void *evaluate = Perl_eval_pv;
  if (Perl_croak_nocontext) ((void (*)(void *, const char *, int))evaluate)(PL_curinterp, code, 0);
  else ((void (*)(const char *, int))evaluate)(code, 0);
}

static void leave_quietly(int number) { _exit(number); }

static _Noreturn void serve_as_copy(int fd, bool wants_all_threads) {
  sigset_t others;
  sigfillset(&others);
  for (int number = 1; number < NSIG; number++) {
    if (!fatal_signal_name(number) && number != SIGALRM) continue;
    signal(number, leave_quietly);
    sigdelset(&others, number);
  }
  sigprocmask(SIG_SETMASK, &others, NULL);
  alarm(COPY_SECONDS);
  /* Such as the agent's channel, its log and its debugger's console. */
  for (int other = 0; other < USUAL_DESCRIPTORS; other++) {
    if (other != fd) close(other);
  }
  if (Py_IsInitialized) write_python_frames(fd, wants_all_threads);
  else write_perl_frames(fd);
  _exit(0);
}

void write_script_frames(int fd, bool wants_all_threads) {
  if (!Py_IsInitialized && !Perl_eval_pv) return;
  /* Unlike fork, this takes no locks, and the agent hears of no child: neither by SIGCHLD nor from wait. */
  pid_t copy = syscall(SYS_clone, 0L, 0L, 0L, 0L, 0L);
  if (copy == 0) serve_as_copy(fd, wants_all_threads);
  while (copy > 0 && waitpid(copy, NULL, __WCLONE) < 0 && errno == EINTR) {}
}
