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
  /* A folder whose entries are listed beside the real ones. The data is a type, a name and a NUL for each. */
  FEED_MORE_ENTRIES,
  /* A folder that lists only these entries. Real ones can still be opened by name. */
  FEED_ENTRIES,
  /* A folder in which no other entry exists. */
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
  /* Where the agent has written to the feed, the descriptor of what it now holds, in the place of `data`. Else 0. */
  int written;
};

/* Marks the feed as read. */
struct feed feed_named(enum aspect aspect, const char *name, size_t length);
/* Follows fed links, and heeds the folders above. With `resolved`, which holds PATH_MAX, says where a link led. */
struct feed feed_at(const char *name, char *resolved);

static inline int is_file(struct feed feed) { return feed.kind >= FEED_CONTENT && feed.kind <= FEED_READ_ERROR; }

static inline int is_folder(struct feed feed) { return feed.kind >= FEED_MORE_ENTRIES && feed.kind <= FEED_ONLY_ENTRIES; }

/* The entry with this name in a folder's data, or NULL. */
const char *entry_named(const char *entries, size_t size, const char *name, size_t length);
/* Counts a use of the first layer, from which dbpmda knows that its damage was delivered. */
void count_hit(struct feed feed);
