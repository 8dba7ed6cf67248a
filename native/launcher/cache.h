#pragma once
#include <limits.h>

struct unpacked {
  char runtime[PATH_MAX], program[PATH_MAX], runtime_cache[PATH_MAX];
};

/* Finds or makes a private copy of the files that this executable carries. Returns 0 after saying why it cannot. */
int unpack(struct unpacked *files);
