/* What the agent writes to a fed path goes to the feed, and lasts until dbpmda changes that or the agent ends. */
#pragma once
#include "feeds.h"

/* As `feed_at`, with the agent's own changes. */
struct feed present_feed(const char *name);

/* As open, for a path that is fed or is to be. The descriptor has no real file behind it. */
int open_for_writing(const char *name, int flags);
/* Makes the path absent. Returns 0, or -1 with errno. */
int remove_fed_file(const char *name);
