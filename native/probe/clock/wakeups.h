/* Waits on condition variables, and the interval timer. These cannot be made in slices, so other threads end them. */
#pragma once
#include <stdint.h>

/* Ends those whose deadline the clocks have been moved past. It leaves errno alone. Call it between two slices of a wait,
 * and as a request arrives. */
void wake_overdue_waits(void);

/* How long the next slice of a wait may be, in nanoseconds. `end_slice` must follow it. Slices are longer while many
 * threads wait, so that together they do not keep a processor busy. */
int64_t begin_slice(void);
void end_slice(void);
