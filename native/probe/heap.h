/* The agent's heap, while the probe watches it. */
#pragma once
#include "slots.h"

extern int is_heap_watched;

/* Returns 0 if there are not enough addresses. */
int start_heap(void);
/* Returns 0 in a signal handler that has interrupted the heap's own work. Otherwise `unlock_heap` must follow. */
int lock_heap(void);
void unlock_heap(void);

/* Zeroed. NULL if the C library must serve this one. */
void *allocate_block(size_t size, size_t alignment, uint32_t site);
/* As `allocate_block`, for a buffer that a DSO's host passes to the agent. It ends exactly at a fence. */
void *allocate_request_buffer(size_t size, const char *purpose, uint32_t site);
/* Returns 0 if the block must move. */
int resize_block(void *pointer, size_t size, uint32_t site);
void free_block(void *pointer, uint32_t site);

/* Inspects every block's guards. Unless `is_urgent`, a large heap is inspected only once in so many requests. */
void sweep_heap(int is_urgent);
