#include "waiting.h"
#include <errno.h>
#include <poll.h>
#include <stdint.h>
#include <time.h>

#define SPIN_NANOSECONDS 60000
#define LONGEST_REST 127

int await_descriptor(int fd, short events, int milliseconds) {
  struct pollfd watched = {.fd = fd, .events = events};
  int ready = poll(&watched, 1, milliseconds);
  return ready > 0 ? 0 : ready == 0 || errno == EINTR ? -EAGAIN : -errno;
}

static int64_t nanoseconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return now.tv_sec * INT64_C(1000000000) + now.tv_nsec;
}

/* A reply often comes sooner than a sleeping process can be woken. Where it does not, as when the agent must wait
 * for our processor, each miss doubles the number of reads that go without trying. */
int arrives_at_once(int fd) {
  static int rest, resting;
  if (resting > 0) return resting--, 0;
  for (int64_t end = nanoseconds() + SPIN_NANOSECONDS; nanoseconds() < end;) {
    if (await_descriptor(fd, POLLIN, 0) == 0) return rest = 0, 1;
  }
  resting = rest;
  if (rest < LONGEST_REST) rest = rest * 2 + 1;
  return 0;
}
