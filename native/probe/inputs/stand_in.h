/* Stand-ins: descriptors that give what a feed says. No real file is made or changed. */
#pragma once
#include "feeds.h"

/* Returns a descriptor that is open for reading, or -1 with errno. Of `flags`, only O_CLOEXEC counts. */
int open_stand_in(struct feed feed, int flags);
/* Another descriptor for the same file, with its own offset. */
int reopen(int fd, int flags);
/* Moves a descriptor of ours above those that agents choose for themselves. Passes -1 on. */
int out_of_the_way(int fd);
/* Returns 0, or -1 with errno. */
int write_all(int fd, const char *data, size_t length);
/* As dup3, unseen by the accounts of the agent's descriptors. `old` stays close-on-exec if it was. */
void put_in_place(int replacement, int old);
