/* A program that the agent starts. All of this is safe between fork and exec. */
#pragma once
#include "feeds.h"
#include <limits.h>
#include <sys/types.h>

struct helper {
  /* The command line, or the command that a shell is given. */
  char name[PATH_MAX];
  int is_shell;
  /* Whether it runs without a network. */
  int is_offline;
  struct feed feed;
};

/* Returns 1 if `act_as` must start it, and 0 if it may start as usual. Returns -1 with errno if it is not to start. With `is_searched`, a `path` without
 * a slash is looked for on the PATH. */
int identify(struct helper *helper, const char *path, char *const *words, int is_searched);

/* In the process that the agent takes for the helper. Writes the feed to `output`; or else calls `start`, which starts
 * the real one and returns its pid, and passes its output on by way of the journal. */
_Noreturn void act_as(const struct helper *helper, int output, pid_t (*start)(const void *), const void *argument);
