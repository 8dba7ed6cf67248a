/* What we know of each descriptor that the agent has opened for reading. We do not see it closed, so an entry counts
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
  dev_t device;
  ino_t inode;
  const void *opener;
  /* The feed that stands behind it, or 0 for the real file. */
  uint32_t stamp;
  int read_error;
  /* The real file while a feed has taken its number, or 0. */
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
/* `feed` is what stands behind the descriptor. */
void track(int fd, const char *name, struct feed feed, const void *opener);
/* NULL for any other descriptor. */
struct tracked *tracked(int fd);
/* Even if it has been closed since. */
struct tracked *last_tracked(int fd);
/* Puts the present feeds behind the files that the agent has kept open. */
void follow_feeds(void);
