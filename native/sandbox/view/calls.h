/* System calls by number, for the `syscall` function and for the supervisor. */
#pragma once
#include <stddef.h>

#define MAX_ARGUMENTS 6

enum call_kind {
  CHANGING_CALL,
  /* Whether it changes anything depends on its flags. */
  OPENING_CALL,
  LOOKING_CALL,
  SIGNALLING_CALL
};

struct call {
  int number;
  enum call_kind kind;
  /* A letter for each argument, up to the last that needs one:
   *   -  a number          d  a descriptor      f  the flags of an open
   *   s  a string          t  two times         u  a `struct utimbuf`
   *   v  bytes, whose count is the next argument
   * and for what the call fills in:
   *   S  a `struct stat`   X  a `struct statx`  V  bytes, for which the next argument has the room */
  const char *arguments;
};

extern const struct call calls[];
extern const size_t call_count;

/* NULL for a call that the sandbox leaves alone. */
const struct call *call_numbered(long number);
/* Makes the call in the sandbox's view. Returns its result, a negated errno or LET_THROUGH. */
long perform(const struct call *call, const long *arguments);
