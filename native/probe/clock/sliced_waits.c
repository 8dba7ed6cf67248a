/* Waits that can be made in slices, and so end soon after the clocks have been moved past their deadline. */
#include "../../preload/preload.h"
#include "offset.h"
#include "wakeups.h"
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/select.h>
#include <unistd.h>

#define NANOSECONDS_PER_MILLISECOND 1000000L

/* Waits once, with this signal mask. Returns as poll does. */
typedef int wait_function(void *arguments, const struct timespec *duration, const sigset_t *mask);

/* Signals are blocked between the slices, so that one that comes then still interrupts the wait. */
static int wait_in_slices(wait_function *wait, void *arguments, int64_t deadline, const sigset_t *mask) {
  sigset_t all, before;
  sigfillset(&all);
  pthread_sigmask(SIG_BLOCK, &all, &before);
  int count = 0;
  for (int is_last = 0; count == 0 && !is_last;) {
    wake_overdue_waits();
    int64_t left = deadline - now_on(CLOCK_MONOTONIC);
    int64_t longest = begin_slice();
    is_last = left <= longest;
    struct timespec slice = timespec_of(is_last ? left : longest);
    count = wait(arguments, &slice, mask ? mask : &before);
    end_slice();
  }
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  return count;
}

/* NULL is for ever. */
static int64_t deadline_after(const struct timespec *duration) {
  int64_t deadline;
  return !duration || __builtin_add_overflow(now_on(CLOCK_MONOTONIC), nanoseconds_in(duration), &deadline) ? INT64_MAX : deadline;
}

static int64_t deadline_after_milliseconds(int milliseconds) {
  return milliseconds < 0 ? INT64_MAX : now_on(CLOCK_MONOTONIC) + milliseconds * NANOSECONDS_PER_MILLISECOND;
}

static int is_sliced(const struct timespec *duration) {
  return shared_offset && (!duration || (is_valid_time(duration) && nanoseconds_in(duration) > 0));
}

struct poll_arguments {
  struct pollfd *descriptors;
  nfds_t count;
};

static int poll_once(void *arguments, const struct timespec *duration, const sigset_t *mask) {
  const struct poll_arguments *given = arguments;
  return REAL(ppoll)(given->descriptors, given->count, duration, mask);
}

INTERPOSED int ppoll(struct pollfd *descriptors, nfds_t count, const struct timespec *duration, const sigset_t *mask) {
  if (!is_sliced(duration)) return REAL(ppoll)(descriptors, count, duration, mask);
  return wait_in_slices(poll_once, &(struct poll_arguments){descriptors, count}, deadline_after(duration), mask);
}

INTERPOSED int poll(struct pollfd *descriptors, nfds_t count, int milliseconds) {
  if (!shared_offset || milliseconds == 0) return REAL(poll)(descriptors, count, milliseconds);
  return wait_in_slices(poll_once, &(struct poll_arguments){descriptors, count}, deadline_after_milliseconds(milliseconds), NULL);
}

INTERPOSED int __poll_chk(struct pollfd *descriptors, nfds_t count, int milliseconds, size_t room) {
  if (room / sizeof *descriptors < count) return REAL(__poll_chk)(descriptors, count, milliseconds, room);
  return poll(descriptors, count, milliseconds);
}

struct select_arguments {
  int count;
  fd_set *sets[3], asked[3];
};

/* A set may be as short as its count allows. */
static void copy_set(fd_set *to, const fd_set *from, int count) {
  if (to && from) memcpy(to, from, (count + NFDBITS - 1) / NFDBITS * sizeof(fd_mask));
}

static int select_once(void *arguments, const struct timespec *duration, const sigset_t *mask) {
  struct select_arguments *given = arguments;
  for (int i = 0; i < 3; i++) copy_set(given->sets[i], &given->asked[i], given->count);
  return REAL(pselect)(given->count, given->sets[0], given->sets[1], given->sets[2], duration, mask);
}

INTERPOSED int pselect(int count, fd_set *readable, fd_set *writable, fd_set *failed, const struct timespec *duration,
                       const sigset_t *mask) {
  if (!is_sliced(duration) || count < 0 || count > FD_SETSIZE) return REAL(pselect)(count, readable, writable, failed, duration, mask);
  struct select_arguments arguments = {.count = count, .sets = {readable, writable, failed}};
  for (int i = 0; i < 3; i++) copy_set(&arguments.asked[i], arguments.sets[i], count);
  return wait_in_slices(select_once, &arguments, deadline_after(duration), mask);
}

INTERPOSED int select(int count, fd_set *readable, fd_set *writable, fd_set *failed, struct timeval *timeout) {
  const struct timespec *duration = timeout ? &(struct timespec){timeout->tv_sec, timeout->tv_usec * 1000} : NULL;
  if (!is_sliced(duration)) return REAL(select)(count, readable, writable, failed, timeout);
  int64_t deadline = deadline_after(duration);
  int ready = pselect(count, readable, writable, failed, duration, NULL);
  struct timespec left = timespec_of(deadline - now_on(CLOCK_MONOTONIC));
  if (timeout) *timeout = (struct timeval){left.tv_sec, left.tv_nsec / 1000};
  return ready;
}

struct epoll_arguments {
  int fd, room;
  struct epoll_event *events;
};

static int epoll_once(void *arguments, const struct timespec *duration, const sigset_t *mask) {
  const struct epoll_arguments *given = arguments;
  int milliseconds = (duration->tv_nsec + NANOSECONDS_PER_MILLISECOND - 1) / NANOSECONDS_PER_MILLISECOND;
  return REAL(epoll_pwait)(given->fd, given->events, given->room, milliseconds, mask);
}

INTERPOSED int epoll_pwait(int fd, struct epoll_event *events, int room, int milliseconds, const sigset_t *mask) {
  if (!shared_offset || milliseconds == 0) return REAL(epoll_pwait)(fd, events, room, milliseconds, mask);
  return wait_in_slices(epoll_once, &(struct epoll_arguments){fd, room, events}, deadline_after_milliseconds(milliseconds), mask);
}

INTERPOSED int epoll_wait(int fd, struct epoll_event *events, int room, int milliseconds) {
  return shared_offset ? epoll_pwait(fd, events, room, milliseconds, NULL) : REAL(epoll_wait)(fd, events, room, milliseconds);
}

INTERPOSED int nanosleep(const struct timespec *duration, struct timespec *left) {
  if (!duration || !is_sliced(duration)) return REAL(nanosleep)(duration, left);
  int64_t deadline = deadline_after(duration);
  int status = ppoll(NULL, 0, duration, NULL);
  if (status < 0 && left) *left = timespec_of(deadline - now_on(CLOCK_MONOTONIC));
  return status;
}

INTERPOSED int clock_nanosleep(clockid_t clock, int flags, const struct timespec *time, struct timespec *left) {
  if (!shared_offset || !is_valid_time(time) || !is_moved_clock(clock)) return REAL(clock_nanosleep)(clock, flags, time, left);
  int is_absolute = flags & TIMER_ABSTIME;
  struct timespec duration = is_absolute ? timespec_of(nanoseconds_in(time) - now_on(clock)) : *time;
  return nanosleep(&duration, is_absolute ? NULL : left) < 0 ? errno : 0;
}

INTERPOSED int usleep(useconds_t microseconds) {
  struct timespec duration = timespec_of(microseconds * 1000L);
  return shared_offset ? nanosleep(&duration, NULL) : REAL(usleep)(microseconds);
}

INTERPOSED unsigned sleep(unsigned seconds) {
  if (!shared_offset) return REAL(sleep)(seconds);
  struct timespec left = {0};
  nanosleep(&(struct timespec){seconds, 0}, &left);
  return left.tv_sec;
}
