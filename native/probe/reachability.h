/* Which live blocks the agent still has a pointer to. */
#pragma once

/* Sets `is_reached` in each of them. Returns 0 if the process's memory cannot be read. The caller holds the heap's lock. */
int mark_reachable(void);
