/* The other calls that take a deadline. The agent has worked it out from a moved clock, and the kernel's has not moved. */
#include "../inputs/interpose.h"
#include "../inputs/journal.h"
#include "../../preload/preload.h"
#include "offset.h"
#include <dlfcn.h>
#include <linux/futex.h>
#include <mqueue.h>
#include <pthread.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <sys/timerfd.h>
#include <threads.h>
#include <unistd.h>

#define SYSCALL_ARGUMENTS 6
#define LIST(...) __VA_ARGS__
/* Defines a function whose last parameter is a deadline. */
#define WITH_DEADLINE(result, name, parameters, arguments)                                                             \
  INTERPOSED result name(LIST parameters, const struct timespec *deadline) {                                           \
    return REAL(name)(LIST arguments, REAL_DEADLINE(deadline));                                                        \
  }

WITH_DEADLINE(int, pthread_mutex_timedlock, (pthread_mutex_t *mutex), (mutex))
WITH_DEADLINE(int, pthread_mutex_clocklock, (pthread_mutex_t *mutex, clockid_t clock), (mutex, clock))
WITH_DEADLINE(int, pthread_rwlock_timedrdlock, (pthread_rwlock_t *lock), (lock))
WITH_DEADLINE(int, pthread_rwlock_timedwrlock, (pthread_rwlock_t *lock), (lock))
WITH_DEADLINE(int, pthread_rwlock_clockrdlock, (pthread_rwlock_t *lock, clockid_t clock), (lock, clock))
WITH_DEADLINE(int, pthread_rwlock_clockwrlock, (pthread_rwlock_t *lock, clockid_t clock), (lock, clock))
WITH_DEADLINE(int, pthread_timedjoin_np, (pthread_t thread, void **result), (thread, result))
WITH_DEADLINE(int, pthread_clockjoin_np, (pthread_t thread, void **result, clockid_t clock), (thread, result, clock))
WITH_DEADLINE(int, cnd_timedwait, (cnd_t *condition, mtx_t *mutex), (condition, mutex))
WITH_DEADLINE(int, mtx_timedlock, (mtx_t *mutex), (mutex))
WITH_DEADLINE(int, mq_timedsend, (mqd_t queue, const char *text, size_t size, unsigned rank), (queue, text, size, rank))
WITH_DEADLINE(ssize_t, mq_timedreceive, (mqd_t queue, char *text, size_t size, unsigned *rank), (queue, text, size, rank))

static const struct itimerspec *real_setting(int is_absolute, const struct itimerspec *setting, struct itimerspec *storage) {
  if (!is_absolute || !setting) return setting;
  *storage = (struct itimerspec){setting->it_interval, *REAL_DEADLINE(&setting->it_value)};
  return storage;
}

INTERPOSED int timerfd_settime(int fd, int flags, const struct itimerspec *setting, struct itimerspec *old) {
  struct itimerspec storage;
  return REAL(timerfd_settime)(fd, flags, real_setting(flags & TFD_TIMER_ABSTIME, setting, &storage), old);
}

INTERPOSED int timer_settime(timer_t timer, int flags, const struct itimerspec *setting, struct itimerspec *old) {
  static __typeof__(timer_settime) *set_time;
#if defined(__x86_64__)
  /* Before glibc 2.36, dlsym finds a version whose timer_t is an int. */
  if (!set_time) set_time = dlvsym(RTLD_NEXT, "timer_settime", "GLIBC_2.3.3");
#endif
  if (!set_time) set_time = REAL(timer_settime);
  struct itimerspec storage;
  return set_time(timer, flags, real_setting(flags & TIMER_ABSTIME, setting, &storage), old);
}

/* C++'s futures and semaphores, and Rust's locks, wait on a futex themselves. */
INTERPOSED long syscall(long number, ...) {
  long arguments[SYSCALL_ARGUMENTS];
  struct timespec storage;
  va_list list;
  va_start(list, number);
  for (int i = 0; i < SYSCALL_ARGUMENTS; i++) arguments[i] = va_arg(list, long);
  va_end(list);
  if (number == SYS_perf_event_open || number == SYS_bpf) note_call(number == SYS_bpf ? "bpf" : "perf_event_open", CALLER);
  if (number == SYS_futex && ((int)arguments[1] & FUTEX_CMD_MASK) == FUTEX_WAIT_BITSET) {
    arguments[3] = (long)real_deadline((const struct timespec *)arguments[3], &storage);
  }
  return REAL(syscall)(number, arguments[0], arguments[1], arguments[2], arguments[3], arguments[4], arguments[5]);
}
