/* Has the kernel kill a process group when its creator ends. */
#pragma once
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

/* Call it in the group's leader. Its parent holds both ends of the pipe: however that dies, closing one has the kernel
 * signal the other's owner. Unlike PR_SET_PDEATHSIG, that reaches the whole group, and an agent that has changed its
 * user. */
static inline void tie_to_lifeline(const int *lifeline) {
  for (int end = 0; end < 2; end++) {
    fcntl(lifeline[end], F_SETOWN, -getpid());
    fcntl(lifeline[end], F_SETSIG, SIGKILL);
    fcntl(lifeline[end], F_SETFL, O_ASYNC);
  }
}
