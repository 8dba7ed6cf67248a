#include "kernel.h"
#include <errno.h>

#define HIGHEST_ERRNO 4095

/* The sixth register is cleared afterwards, or the C library's next call would carry the mark by chance. */
__attribute__((noinline)) long system_call(long number, long first, long second, long third, long fourth, long fifth,
                                           long sixth) {
#if defined(__x86_64__)
  register long r10 __asm__("r10") = fourth, r8 __asm__("r8") = fifth, r9 __asm__("r9") = sixth;
  __asm__ volatile("syscall\n\txor %%r9d, %%r9d"
                   : "+a"(number), "+r"(r9)
                   : "D"(first), "S"(second), "d"(third), "r"(r10), "r"(r8)
                   : "rcx", "r11", "memory", "cc");
  return number;
#else
  register long x0 __asm__("x0") = first, x1 __asm__("x1") = second, x2 __asm__("x2") = third;
  register long x3 __asm__("x3") = fourth, x4 __asm__("x4") = fifth, x5 __asm__("x5") = sixth;
  register long x8 __asm__("x8") = number;
  __asm__ volatile("svc 0\n\tmov x5, xzr" : "+r"(x0), "+r"(x5) : "r"(x1), "r"(x2), "r"(x3), "r"(x4), "r"(x8) : "memory");
  return x0;
#endif
}

long with_errno(long result) {
  if (result >= 0 || result < -HIGHEST_ERRNO) return result;
  errno = -result;
  return -1;
}
