#include "timeouts.h"
#include "../clock/offset.h"
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

#define MAX_DESCRIPTORS 1024

/* It spares other reads the cost. A number that has since gone to another socket does no harm. */
static char was_stand_in[MAX_DESCRIPTORS];

void note_stand_in(int fd) {
  if (fd < MAX_DESCRIPTORS) was_stand_in[fd] = 1;
}

static int will_alarm_interrupt(void) {
  struct itimerval timer;
  struct sigaction action;
  if (syscall(SYS_getitimer, ITIMER_REAL, &timer) < 0 || !timerisset(&timer.it_value)) return 0;
  return sigaction(SIGALRM, NULL, &action) == 0 && !(action.sa_flags & SA_RESTART);
}

int await_input(int fd, int flags) {
  if (!shared_offset || fd < 0 || fd >= MAX_DESCRIPTORS || !was_stand_in[fd] || (flags & MSG_DONTWAIT)) return 1;
  int error = errno;
  struct timeval limit;
  socklen_t length = sizeof limit;
  was_stand_in[fd] = syscall(SYS_getsockopt, fd, SOL_SOCKET, SO_RCVTIMEO, &limit, &length) == 0;
  errno = error;
  if (!was_stand_in[fd] || (fcntl(fd, F_GETFL) & O_NONBLOCK)) return 1;
  if (!timerisset(&limit) && !will_alarm_interrupt()) return 1;
  struct pollfd watched = {.fd = fd, .events = POLLIN};
  struct timespec span = {limit.tv_sec, limit.tv_usec * 1000};
  int ready = ppoll(&watched, 1, timerisset(&limit) ? &span : NULL, NULL);
  if (ready == 0) errno = EAGAIN;
  return ready > 0;
}
