/* Call stacks. Each distinct one is a site, and has a number; 0 is an unknown one. */
#pragma once
#include <stdint.h>

#define MAX_SITES 65536
/* Enough to reach the agent's own code from inside a C++ container that was not optimised. */
#define SITE_DEPTH 32

struct site {
  uintptr_t frames[SITE_DEPTH];
  /* Where the stack held each return address, which tells the same stack again without unwinding it. */
  const uintptr_t *slots[SITE_DEPTH];
  const void *base;
  uint32_t next;
  uint8_t depth, is_published, names_instances;
  /* For failed_allocation.c: whether the agent's own code allocates here, and how often that has been reported. */
  uint8_t allocator, listed_count;
  /* How many of its blocks got a fence in this epoch, and in the last request context that gave it one. */
  uint32_t fenced, fenced_lately, last_context;
  int32_t epoch;
};

extern struct site *sites;

/* Where the function that uses this was called from. */
#define CALLING_SITE() site_of((uintptr_t)__builtin_return_address(0), __builtin_frame_address(0))

/* Returns 0 if there is no room. */
int start_sites(void);
uint32_t site_of(uintptr_t return_address, const void *base);
/* For a signal handler: the stack of the instruction that it interrupted. */
uint32_t interrupted_site(uintptr_t instruction);
/* The path of the program or library that has this code, or "". */
const char *module_of(uintptr_t address);
/* Writes the site's frames to the debugger, once. It must come before a line that names the site. */
void publish_site(uint32_t number);
/* Zeroed memory that is not counted as the agent's, and that costs nothing until it is used. */
void *private_memory(uint64_t size);
