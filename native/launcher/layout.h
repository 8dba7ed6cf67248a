/* The names in an unpacked folder. */
#pragma once

/* This is what ps and gdb show. */
#define RUNTIME_FILE "dbpmda"
#define PROGRAM_FILE "main.js"
#define RUNTIME_CACHE "cache"
#define PARTIAL_PREFIX "partial-"
