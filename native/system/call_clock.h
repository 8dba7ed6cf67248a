#pragma once
#include <time.h>

/* When the call into this process's DSO began, or 0 outside one. */
extern volatile time_t dso_call_started;

time_t monotonic_seconds(void);
