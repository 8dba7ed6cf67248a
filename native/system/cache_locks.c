/* The launcher's locks on the unpacked files last as long as this process, and no child inherits them. */
#include "../handover.h"
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>

__attribute__((constructor)) static void keep_locks_from_children(void) {
  const char *locks = getenv(HANDOVER_LOCKS);
  int runtime;
  int program;
  if (!locks || sscanf(locks, "%d %d", &runtime, &program) != 2) return;
  fcntl(runtime, F_SETFD, FD_CLOEXEC);
  fcntl(program, F_SETFD, FD_CLOEXEC);
}
