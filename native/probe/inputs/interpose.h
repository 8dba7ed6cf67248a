/* For the functions that stand between an agent and its input. */
#pragma once
#include "../../interposers/interposers.h"
#include <errno.h>

static inline int fail_with(int error) {
  errno = error;
  return -1;
}
