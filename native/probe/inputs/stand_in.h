/* Descriptors that give what a feed says. No real file is made or changed. */
#pragma once
#include "feeds.h"

/* Returns a descriptor that is open for reading, or -1 with errno. Of `flags`, only O_CLOEXEC counts. */
int open_stand_in(struct feed feed, int flags);
/* Returns 0, or -1 with errno. */
int write_all(int fd, const char *data, size_t length);
/* As dup3, unseen by the accounts of the agent's descriptors. `old` stays close-on-exec if it was. */
void put_in_place(int replacement, int old);
