/* What a DSO shares with its host and must leave alone: the signal handlers and the working directory. */
#pragma once

/* The first call records them, and each later one reports what has changed. */
void check_host_state(void);
