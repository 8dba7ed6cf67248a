/* What a DSO shares with its host and must leave alone: the signal handlers and the working directory. */
#pragma once

/* The first call takes note of them, and later ones report a change. */
void check_host_state(void);
