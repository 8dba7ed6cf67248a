/* The programs that a copy starts go without the probe, so the kernel keeps them from the network where they must be.
 * Both functions are safe between fork and exec. */
#pragma once

/* False for a command line that the healthy agent did not run, where that matters. It needs the input board. */
int may_use_network(const char *command);
/* For this process and all that it starts, no socket can be made, except for netlink. Returns 0 if that failed. */
int leave_network(void);
