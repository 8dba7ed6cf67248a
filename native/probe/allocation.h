/* The allocation functions that the agent sees. They pass everything on until the heap is watched. */
#pragma once

/* False under a sanitizer, or an allocator that the agent brings along. */
int can_watch_heap(void);
