/* From a path as the agent spells it to the name that feeds and the journal go by. */
#pragma once
#include <limits.h>

struct place {
  /* For the real call. */
  int folder;
  const char *path;
  /* Absolute, and without ".", ".." or doubled slashes. */
  char name[PATH_MAX];
};

/* Returns 0 where the call is none of our business. It sets `folder` and `path` even then. */
int find_place(struct place *place, int folder, const char *path);
