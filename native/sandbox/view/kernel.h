/* System calls that the seccomp filter lets through, because they carry a mark in their unused sixth argument. This
 * guards against accidents: a program that wants to get out can copy the mark. */
#pragma once
#include <sys/syscall.h>

#define CHECKED_MARK 0x5a3d9c17e6b1f04bL

/* Newer than the oldest headers that we build with. These numbers are the same on every architecture. */
#ifndef SYS_pidfd_send_signal
#define SYS_pidfd_send_signal 424
#define SYS_io_uring_setup 425
#endif
#ifndef SYS_openat2
#define SYS_openat2 437
#endif
#ifndef SYS_faccessat2
#define SYS_faccessat2 439
#endif
#ifndef SYS_fchmodat2
#define SYS_fchmodat2 452
#endif

/* Returns the result or a negated errno, and leaves errno alone. */
long system_call(long number, long first, long second, long third, long fourth, long fifth, long sixth);

/* KERNEL(name, arguments...) makes a marked call with up to five arguments. */
#define KERNEL(name, ...) MARKED_CALL(SYS_##name, __VA_ARGS__, 0, 0, 0, 0, 0)
#define MARKED_CALL(number, a, b, c, d, e, ...)                                                                        \
  system_call(number, (long)(a), (long)(b), (long)(c), (long)(d), (long)(e), CHECKED_MARK)

/* Turns a negated errno into -1 and errno. */
long with_errno(long result);
