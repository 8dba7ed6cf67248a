/* What we know of each descriptor that the agent has opened by a path. We do not see it closed, so an entry counts
 * only while the same file is behind its number. */
#pragma once
#include "feeds.h"
#include <dirent.h>
#include <limits.h>
#include <sys/types.h>

/* A fed folder that is being read. */
struct listing {
  DIR *stream;
  /* Our own copy, or NULL. */
  char *entries;
  size_t size, position;
  int has_real_entries;
  struct dirent current;
};

struct tracked {
  int is_open, is_folder;
  /* Those that it was opened with. */
  int flags;
  /* Whether the journal is to know of it, and whether its path was relative. */
  int is_input, is_relative;
  dev_t device;
  ino_t inode;
  const void *opener;
  /* The feed that stands behind it, or 0 for the real file. */
  uint32_t stamp;
  int read_error;
  /* While a feed has taken its number, another descriptor of the real file. Else 0. */
  int parked;
  /* Whether a stream on it may still hold bytes of what was there before. */
  int was_replaced;
  /* When it was last in the journal. */
  uint32_t epoch;
  struct listing listing;
  char name[PATH_MAX];
};

/* Returns 0 if there is no memory. */
int start_tracking(void);
/* `feed` is what stands behind the descriptor. Returns NULL if its number is too high. */
struct tracked *track(int fd, const char *name, struct feed feed, int flags, const void *opener);
/* Call it when `copy`, which may be -1, has been made a duplicate of `fd`. Returns `copy`. */
int track_duplicate(int fd, int copy);
/* NULL for any other descriptor. */
struct tracked *tracked(int fd);
/* Even if it has been closed since. */
struct tracked *last_tracked(int fd);
/* Puts the present feeds behind the files that the agent has kept open. */
void follow_feeds(void);
