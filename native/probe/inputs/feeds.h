/* Looks up what dbpmda wants the agent to read. src/probe/inputs/feed_table.ts writes the tables. */
#pragma once
#include <stddef.h>
#include <stdint.h>

enum feed_kind {
  FEED_NONE,
  /* For a program, `number` is the exit status. */
  FEED_CONTENT,
  /* `number` is the errno. */
  FEED_ERROR,
  FEED_READ_ERROR,
  /* For folders, the data is a type, a name and a NUL for each entry. These are listed beside the real ones, */
  FEED_MORE_ENTRIES,
  /* these in their place, */
  FEED_ENTRIES,
  /* and with these, no other entry can even be opened. */
  FEED_ONLY_ENTRIES,
  /* It is there, with the mode in `number`. What it holds is not known. */
  FEED_PRESENT,
  /* A symbolic link. The data is its absolute target. */
  FEED_ALIAS
};

/* What is asked about a name. */
enum aspect { ASPECT_PATH = 'f', ASPECT_LINK = 'l', ASPECT_REAL_PATH = 'r', ASPECT_PROGRAM = 'p' };

struct feed {
  enum feed_kind kind;
  int number;
  /* The time of the last change, in seconds. No two contents of one name have the same. */
  uint32_t stamp;
  const char *data;
  size_t length;
  int is_first_layer;
};

struct feed feed_named(enum aspect aspect, const char *name, size_t length);
/* Follows fed links, and heeds the folders above. With `resolved`, which holds PATH_MAX, says where a link led. */
struct feed feed_at(const char *name, char *resolved);

static inline int is_folder(struct feed feed) { return feed.kind >= FEED_MORE_ENTRIES && feed.kind <= FEED_ONLY_ENTRIES; }

/* The entry with this name in a folder's data, or NULL. */
const char *entry_named(const char *entries, size_t size, const char *name, size_t length);
/* Tells dbpmda that the agent has been given this. */
void count_hit(struct feed feed);
