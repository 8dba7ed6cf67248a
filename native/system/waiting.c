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

void start_spin(struct spin *spin) {
  spin->end = spin->resting > 0 ? 0 : nanoseconds() + SPIN_NANOSECONDS;
  if (spin->resting > 0) spin->resting--;
}

int keep_spinning(struct spin *spin) {
  if (spin->end == 0) return 0;
  if (nanoseconds() < spin->end) return 1;
  spin->resting = spin->rest;
  if (spin->rest < LONGEST_REST) spin->rest = spin->rest * 2 + 1;
  return 0;
}

void spin_has_paid(struct spin *spin) { spin->rest = 0; }

int arrives_at_once(int fd) {
  static struct spin spin;
  for (start_spin(&spin); keep_spinning(&spin);) {
    if (await_descriptor(fd, POLLIN, 0) != 0) continue;
    spin_has_paid(&spin);
    return 1;
  }
  return 0;
}
