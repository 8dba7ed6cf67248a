#pragma once
#include <signal.h>
#include <time.h>

/* When the call into an in-process DSO began, or 0 outside one. */
extern volatile time_t dso_call_started;

time_t monotonic_seconds(void);
/* For the way out: not every init process reaps orphans. */
void reap_ended_children(void);
