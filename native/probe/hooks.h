/* What a DSO's host calls in the probe. They are weak, and so NULL without it. */
#pragma once
#include <stddef.h>

#define HOOK __attribute__((weak, visibility("default")))

/* As malloc, with a fence directly behind the block. */
HOOK void *dbpmda_probe_lend(size_t size, const char *what);
