#include "offset.h"
#include "../../preload/preload.h"
#include <sys/mman.h>
#include <unistd.h>

const volatile int64_t *shared_offset;

static void start(void) {
  int fd = inherited_descriptor("DBPMDA_CLOCK_FD");
  if (fd < 0) return;
  void *memory = mmap(NULL, sizeof *shared_offset, PROT_READ, MAP_SHARED, fd, 0);
  close(fd);
  if (memory != MAP_FAILED) shared_offset = memory;
}

__attribute__((constructor)) static void load(void) { when_agent(start); }

int is_moved_clock(clockid_t clock) {
  return clock >= 0 && clock != CLOCK_PROCESS_CPUTIME_ID && clock != CLOCK_THREAD_CPUTIME_ID;
}

int64_t now_on(clockid_t clock) {
  struct timespec now = {0};
  clock_gettime(clock, &now);
  return nanoseconds_in(&now);
}

int64_t nanoseconds_in(const struct timespec *time) {
  if (time->tv_sec >= INT64_MAX / NANOSECONDS_PER_SECOND) return INT64_MAX;
  return time->tv_sec * NANOSECONDS_PER_SECOND + time->tv_nsec;
}

struct timespec timespec_of(int64_t nanoseconds) {
  if (nanoseconds < 0) nanoseconds = 0;
  return (struct timespec){nanoseconds / NANOSECONDS_PER_SECOND, nanoseconds % NANOSECONDS_PER_SECOND};
}

int is_valid_time(const struct timespec *time) {
  return time && time->tv_sec >= 0 && time->tv_nsec >= 0 && time->tv_nsec < NANOSECONDS_PER_SECOND;
}

const struct timespec *real_deadline(const struct timespec *deadline, struct timespec *storage) {
  int64_t offset = clock_offset();
  if (offset == 0 || !is_valid_time(deadline)) return deadline;
  int64_t moved = nanoseconds_in(deadline);
  /* Zero disarms a timer. */
  if (moved == 0) return deadline;
  *storage = timespec_of(moved > offset ? moved - offset : 1);
  return storage;
}
