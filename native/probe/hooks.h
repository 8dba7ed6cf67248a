/* What a DSO's host calls in the probe. They are weak, and so NULL without it. */
#pragma once
#include <stddef.h>

#define HOOK __attribute__((weak, visibility("default")))

/* Call it before the DSO is loaded. */
HOOK void dbpmda_probe_host(void);
HOOK void dbpmda_probe_request(void);
/* As malloc, with a fence directly behind the block. `purpose` must be a constant. */
HOOK void *dbpmda_probe_request_buffer(size_t size, const char *purpose);
