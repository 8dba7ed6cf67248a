/* Timed waits on semaphores, which Python's locks and events are made of. They too are made in slices. */
#include "../../preload/preload.h"
#include "offset.h"
#include "wakeups.h"
#include <errno.h>
#include <semaphore.h>

int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *deadline);

static int wait_really(sem_t *semaphore, clockid_t clock, const struct timespec *deadline) {
  return clock == CLOCK_REALTIME ? REAL(sem_timedwait)(semaphore, deadline) : REAL(sem_clockwait)(semaphore, clock, deadline);
}

static int wait_until(sem_t *semaphore, clockid_t clock, const struct timespec *deadline) {
  if (!shared_offset || !is_valid_time(deadline)) return wait_really(semaphore, clock, deadline);
  for (;;) {
    int64_t end_of_slice = now_on(clock) + begin_slice();
    int is_last = nanoseconds_in(deadline) <= end_of_slice;
    struct timespec end = is_last ? *deadline : timespec_of(end_of_slice);
    int status = wait_really(semaphore, clock, REAL_DEADLINE(&end));
    end_slice();
    if (status == 0 || errno != ETIMEDOUT || is_last) return status;
    wake_overdue_waits();
  }
}

INTERPOSED int sem_timedwait(sem_t *semaphore, const struct timespec *deadline) {
  return wait_until(semaphore, CLOCK_REALTIME, deadline);
}

INTERPOSED int sem_clockwait(sem_t *semaphore, clockid_t clock, const struct timespec *deadline) {
  return wait_until(semaphore, clock, deadline);
}
