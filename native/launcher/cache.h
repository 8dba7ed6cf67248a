#pragma once
#include <limits.h>

struct unpacked {
  char runtime[PATH_MAX];
  char program[PATH_MAX];
  char runtime_cache[PATH_MAX];
  /* Descriptors that survive an exec. No other copy prunes our two folders while they are open. */
  int locks[2];
};

/* Makes `root` hold a sound copy of the files that this executable carries, and prunes it. Returns 0 with errno set
 * if it cannot. */
int unpack(const char *root, struct unpacked *files);
void release_locks(struct unpacked *files);
