/* Asks native/witness, in an agent's process, for the stack of the main thread. */
#include "../witness/question.h"
#include "../export.h"
#include <errno.h>
#include <stdio.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Returns 0 or a negated errno. */
EXPORT int sys_ask_witness(int pid) {
  char path[64];
  snprintf(path, sizeof path, "/proc/%d/syscall", pid);
  siginfo_t question = {.si_signo = QUESTION_SIGNAL, .si_code = QUESTION_CODE};
  FILE *file = fopen(path, "re");
  if (!file || fscanf(file, "%d %p", &question.si_errno, &question.si_ptr) != 2) question.si_errno = -1;
  if (file) fclose(file);
  return syscall(SYS_rt_tgsigqueueinfo, pid, pid, QUESTION_SIGNAL, &question) < 0 ? -errno : 0;
}
