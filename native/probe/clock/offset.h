/* How far the agent's clocks are ahead of the machine's. src/probe/clock.ts sets that, in a word that we share. */
#pragma once
#include <stdint.h>
#include <time.h>

#define NANOSECONDS_PER_SECOND 1000000000L
/* NULL unless the debugger may move the clocks. */
extern const volatile int64_t *shared_offset;

/* In nanoseconds. It is the same for all clocks, and never goes down. */
static inline int64_t clock_offset(void) { return shared_offset ? *shared_offset : 0; }

/* False for the clocks that count processor time. */
int is_moved_clock(clockid_t clock);
/* As the agent sees it, in nanoseconds. */
int64_t now_on(clockid_t clock);
/* Saturates at about 292 years. */
int64_t nanoseconds_in(const struct timespec *time);
/* Zero for a negative count. */
struct timespec timespec_of(int64_t nanoseconds);
int is_valid_time(const struct timespec *time);
/* A deadline on the agent's clock as one on the machine's. An invalid one stays as it is, for the real call to refuse. */
const struct timespec *real_deadline(const struct timespec *deadline, struct timespec *storage);

#define REAL_DEADLINE(deadline) real_deadline(deadline, &(struct timespec){0})
