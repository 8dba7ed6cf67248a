#include "threads.h"
#include "../system/ancestry.h"
#include "libdw.h"
#include <dirent.h>
#include <errno.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ptrace.h>
#include <sys/user.h>
#include <sys/wait.h>
#include <unistd.h>

#define MAX_FRAMES 256
#define MAX_THREADS 64
/* The kernel's own code for "make this call again, unless a handler runs". */
#define RESTART_UNLESS_HANDLED 514

struct walk {
  dwfl *modules;
  int count;
};

static int print_frame(dwfl_frame *frame, void *context) {
  struct walk *walk = context;
  uint64_t address, bias;
  bool is_exact;
  if (!libdw.dwfl_frame_pc(frame, &address, &is_exact)) return 1;
  if (!is_exact) address--;
  dwfl_module *module = libdw.dwfl_addrmodule(walk->modules, address);
  if (module && libdw.dwfl_module_getelf(module, &bias)) {
    printf("frame %" PRIx64 " %s\n", address - bias, libdw.dwfl_module_info(module, 0, 0, 0, 0, 0, 0, 0));
  } else printf("frame %" PRIx64 " \n", address);
  return ++walk->count == MAX_FRAMES;
}

/* The kernel resumes most calls after a stop, but fails a few, such as epoll_wait, with EINTR. */
static void undo_interruption(pid_t thread) {
#if defined(__x86_64__)
  struct user_regs_struct registers;
  if (ptrace(PTRACE_GETREGS, thread, NULL, &registers) < 0) return;
  if ((long)registers.orig_rax < 0 || (long)registers.rax != -EINTR) return;
  registers.rax = -RESTART_UNLESS_HANDLED;
  ptrace(PTRACE_SETREGS, thread, NULL, &registers);
#else
  (void)thread;
#endif
}

static void print_thread(dwfl *modules, pid_t thread) {
  int status;
  if (ptrace(PTRACE_SEIZE, thread, NULL, NULL) < 0 || ptrace(PTRACE_INTERRUPT, thread, NULL, NULL) < 0) return;
  if (waitpid(thread, &status, __WALL) < 0 || !WIFSTOPPED(status)) return;
  /* A signal of the agent's own may have come first. */
  long own_signal = status >> 16 == 0 ? WSTOPSIG(status) : 0;
  if (!own_signal) undo_interruption(thread);
  printf("stack %d\n", thread);
  libdw.dwfl_getthread_frames(modules, thread, print_frame, &(struct walk){modules, 0});
  ptrace(PTRACE_DETACH, thread, NULL, (void *)own_signal);
  /* The next may be stuck in the kernel, and we are killed. */
  fflush(stdout);
}

void print_threads(pid_t pid) {
  /* The debugger is our parent, and may trace only what it has started. */
  if (!is_descendant(pid, getppid())) return;
  dwfl *modules = begin_modules();
  if (!modules || libdw.dwfl_linux_proc_report(modules, pid) != 0) return;
  libdw.dwfl_report_end(modules, NULL, NULL);
  if (libdw.dwfl_linux_proc_attach(modules, pid, true) != 0) return;
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/task", pid);
  DIR *threads = opendir(path);
  struct dirent *entry;
  for (int count = 0; threads && count < MAX_THREADS && (entry = readdir(threads));) {
    if (entry->d_name[0] == '.') continue;
    print_thread(modules, atoi(entry->d_name));
    count++;
  }
}
