/* Asks native/crash_reporter, in an agent's process, for the stack of the main thread. */
#include "../crash_reporter/stack_request.h"
#include "../export.h"
#include "ancestry.h"
#include <errno.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Returns 0 or a negated errno. */
EXPORT int sys_request_stack(int pid) {
  if (!is_descendant(pid, getpid())) return -EPERM;
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/syscall", pid);
  siginfo_t request = {.si_signo = STACK_REQUEST_SIGNAL, .si_code = STACK_REQUEST_CODE};
  FILE *file = fopen(path, "re");
  if (!file || fscanf(file, "%d %p", &request.si_errno, &request.si_ptr) != 2) request.si_errno = -1;
  if (file) fclose(file);
  return syscall(SYS_rt_tgsigqueueinfo, pid, pid, STACK_REQUEST_SIGNAL, &request) < 0 ? -errno : 0;
}
