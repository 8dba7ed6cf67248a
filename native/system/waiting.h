/* Waiting for a descriptor. */
#pragma once

/* Returns 0, -EAGAIN when the time ran out or a signal came, or another negated errno. */
int await_descriptor(int fd, short events, int milliseconds);
/* Spins for a moment, where that has been paying. Returns whether there is something to read. */
int arrives_at_once(int fd);
