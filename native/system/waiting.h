/* Waiting for a descriptor. */
#pragma once
#include <stdint.h>

/* Returns 0, -EAGAIN when the time ran out or a signal came, or another negated errno. */
int await_descriptor(int fd, short events, int milliseconds);
/* Spins for a moment, where that has been paying. Returns whether there is something to read. */
int arrives_at_once(int fd);

/* An answer often comes sooner than a sleeping process can be woken. Where it does not, as when the other side must
 * wait for our processor, each miss doubles the number of waits that go without spinning. */
struct spin {
  int64_t end;
  int rest, resting;
};

void start_spin(struct spin *spin);
int keep_spinning(struct spin *spin);
void spin_has_paid(struct spin *spin);
