#pragma once

/* For the way out: not every init process reaps orphans. */
void reap_ended_children(void);
