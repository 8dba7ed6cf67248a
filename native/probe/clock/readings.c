/* The functions that tell the time. */
#include "../inputs/interpose.h"
#include "../inputs/journal.h"
#include "../../preload/preload.h"
#include "offset.h"
#include <sys/sysinfo.h>
#include <sys/time.h>
#include <sys/times.h>
#include <unistd.h>

#define NANOSECONDS_PER_MICROSECOND 1000

INTERPOSED int clock_gettime(clockid_t clock, struct timespec *now) {
  int status = REAL(clock_gettime)(clock, now);
  int64_t offset = clock_offset();
  if (offset != 0 && status == 0 && is_moved_clock(clock)) *now = timespec_of(nanoseconds_in(now) + offset);
  return status;
}

INTERPOSED time_t time(time_t *result) {
  if (clock_offset() == 0) return REAL(time)(result);
  struct timespec now;
  clock_gettime(CLOCK_REALTIME_COARSE, &now);
  if (result) *result = now.tv_sec;
  return now.tv_sec;
}

/* Under a name of its own, as the C library's prototype differs between releases. */
INTERPOSED int moved_gettimeofday(struct timeval *now, void *zone) __asm__("gettimeofday");

int moved_gettimeofday(struct timeval *now, void *zone) {
  int status = REAL(gettimeofday)(now, zone);
  if (status != 0 || clock_offset() == 0 || !now) return status;
  struct timespec moved;
  clock_gettime(CLOCK_REALTIME, &moved);
  *now = (struct timeval){moved.tv_sec, moved.tv_nsec / NANOSECONDS_PER_MICROSECOND};
  return 0;
}

INTERPOSED int timespec_get(struct timespec *now, int base) {
  int found = REAL(timespec_get)(now, base);
  if (found == TIME_UTC) clock_gettime(CLOCK_REALTIME, now);
  return found;
}

INTERPOSED clock_t times(struct tms *usage) {
  return REAL(times)(usage) + clock_offset() / (NANOSECONDS_PER_SECOND / sysconf(_SC_CLK_TCK));
}

INTERPOSED int sysinfo(struct sysinfo *info) {
  note_call("sysinfo", CALLER);
  int status = REAL(sysinfo)(info);
  if (status == 0) info->uptime += clock_offset() / NANOSECONDS_PER_SECOND;
  return status;
}
