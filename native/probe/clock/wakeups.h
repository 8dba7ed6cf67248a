/* Waits on condition variables, and the interval timer. These cannot be made in slices, so other threads end them. */
#pragma once

/* Ends those whose deadline the clocks have been moved past. It leaves errno alone. Call it between two slices of a wait,
 * and as a request arrives. */
void wake_overdue_waits(void);
