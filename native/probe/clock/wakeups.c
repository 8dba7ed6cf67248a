#include "wakeups.h"
#include "../../preload/preload.h"
#include "offset.h"
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <sched.h>
#include <sys/time.h>
#include <unistd.h>

/* pthread_cond_timedwait uses the clock that the condition variable was made with, which cannot be read back. */
#define CONDITIONS_OWN_CLOCK (-1)
/* A time before 2001 is taken to count from the boot. */
#define EARLIEST_DATE (1000000000L * NANOSECONDS_PER_SECOND)
#define SHORTEST_SLICE_NANOSECONDS 4000000L
#define LONGEST_SLICE_NANOSECONDS 500000000L
#define SLICE_NANOSECONDS_EACH_THREAD 500000L
#define SHORTEST_TIMER_NANOSECONDS 1000
#define TIMER_DELIVERY_LOOKS 1000

int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock, const struct timespec *deadline);

struct waiter {
  pthread_cond_t *condition;
  int64_t deadline;
  int is_overdue;
  struct waiter *next;
};

static struct waiter *waiters;
static pthread_mutex_t waiters_lock = PTHREAD_MUTEX_INITIALIZER;

static void add_waiter(struct waiter *waiter) {
  pthread_mutex_lock(&waiters_lock);
  waiter->next = waiters;
  waiters = waiter;
  pthread_mutex_unlock(&waiters_lock);
}

static void remove_waiter(void *waiter) {
  pthread_mutex_lock(&waiters_lock);
  struct waiter **link = &waiters;
  while (*link != waiter) link = &(*link)->next;
  *link = (*link)->next;
  pthread_mutex_unlock(&waiters_lock);
}

static int wait_really(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock, const struct timespec *deadline) {
  static __typeof__(pthread_cond_timedwait) *timed_wait;
  if (clock != CONDITIONS_OWN_CLOCK) return REAL(pthread_cond_clockwait)(condition, mutex, clock, REAL_DEADLINE(deadline));
#if defined(__x86_64__)
  /* Before glibc 2.36, dlsym finds the version for the condition variables of 2002. */
  if (!timed_wait) timed_wait = dlvsym(RTLD_NEXT, "pthread_cond_timedwait", "GLIBC_2.3.2");
#endif
  if (!timed_wait) timed_wait = REAL(pthread_cond_timedwait);
  return timed_wait(condition, mutex, REAL_DEADLINE(deadline));
}

static int wait_until(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock, const struct timespec *deadline) {
  if (!shared_offset || !is_agent() || !is_valid_time(deadline)) return wait_really(condition, mutex, clock, deadline);
  struct waiter waiter = {condition, nanoseconds_in(deadline), 0, NULL};
  volatile int error;
  add_waiter(&waiter);
  pthread_cleanup_push(remove_waiter, &waiter);
  error = wait_really(condition, mutex, clock, deadline);
  pthread_cleanup_pop(1);
  return error == 0 && waiter.is_overdue ? ETIMEDOUT : error;
}

INTERPOSED int pthread_cond_timedwait(pthread_cond_t *condition, pthread_mutex_t *mutex, const struct timespec *deadline) {
  return wait_until(condition, mutex, CONDITIONS_OWN_CLOCK, deadline);
}

INTERPOSED int pthread_cond_clockwait(pthread_cond_t *condition, pthread_mutex_t *mutex, clockid_t clock,
                                      const struct timespec *deadline) {
  return wait_until(condition, mutex, clock, deadline);
}

/* Other waiters on the same variable wake too, which POSIX allows at any time. */
static void wake_waiters(void) {
  for (struct waiter *waiter = waiters; waiter; waiter = waiter->next) {
    if (waiter->deadline > now_on(waiter->deadline < EARLIEST_DATE ? CLOCK_MONOTONIC : CLOCK_REALTIME)) continue;
    waiter->is_overdue = 1;
    pthread_cond_broadcast(waiter->condition);
  }
}

/* The offset that the interval timer allows for. It serves alarm(), libpcp's timers and those of Perl agents. */
static int64_t timer_offset;

INTERPOSED int setitimer(__itimer_which_t which, const struct itimerval *setting, struct itimerval *old) {
  if (which == ITIMER_REAL) timer_offset = clock_offset();
  return REAL(setitimer)(which, setting, old);
}

INTERPOSED unsigned alarm(unsigned seconds) {
  timer_offset = clock_offset();
  return REAL(alarm)(seconds);
}

/* In nanoseconds; 0 if it is not running. */
static int64_t read_timer(struct itimerval *timer) {
  if (getitimer(ITIMER_REAL, timer) < 0) return 0;
  return nanoseconds_in(&(struct timespec){timer->it_value.tv_sec, timer->it_value.tv_usec * 1000});
}

static void shorten_interval_timer(void) {
  struct itimerval timer;
  int64_t left = read_timer(&timer);
  if (left == 0) return;
  left -= clock_offset() - timer_offset;
  int is_due = left <= SHORTEST_TIMER_NANOSECONDS;
  struct timespec rest = timespec_of(is_due ? SHORTEST_TIMER_NANOSECONDS : left);
  timer.it_value = (struct timeval){rest.tv_sec, rest.tv_nsec / 1000};
  setitimer(ITIMER_REAL, &timer, NULL);
  /* The signal must come now, and not in the middle of the agent's work on the next request. */
  for (int i = 0; is_due && i < TIMER_DELIVERY_LOOKS && read_timer(&timer) == SHORTEST_TIMER_NANOSECONDS; i++) sched_yield();
}

void wake_overdue_waits(void) {
  static int64_t handled_offset;
  int64_t offset = clock_offset();
  /* In a signal handler, this thread may hold the lock already. */
  if (offset == handled_offset || pthread_mutex_trylock(&waiters_lock) != 0) return;
  int saved_errno = errno;
  handled_offset = offset;
  wake_waiters();
  pthread_mutex_unlock(&waiters_lock);
  shorten_interval_timer();
  errno = saved_errno;
}

static int threads_in_slices;

int64_t begin_slice(void) {
  int64_t slice = __atomic_add_fetch(&threads_in_slices, 1, __ATOMIC_RELAXED) * SLICE_NANOSECONDS_EACH_THREAD;
  if (slice < SHORTEST_SLICE_NANOSECONDS) return SHORTEST_SLICE_NANOSECONDS;
  return slice < LONGEST_SLICE_NANOSECONDS ? slice : LONGEST_SLICE_NANOSECONDS;
}

void end_slice(void) { __atomic_sub_fetch(&threads_in_slices, 1, __ATOMIC_RELAXED); }
