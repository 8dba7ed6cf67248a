/* The memory that blocks live in. Each size of slot has a range of addresses to itself, so an address leads straight to
 * its block's record, and the records lie where no overrun reaches them. The caller holds the heap's lock. */
#pragma once
#include "request_context.h"
#include <stddef.h>

enum { BLOCK_UNUSED, BLOCK_LIVE, BLOCK_FREED };

struct block {
  uint32_t size;
  /* From the start of the slot. */
  uint32_t offset;
  struct request_context allocated_in;
  uint32_t site, freeing_site;
  uint32_t next_unused;
  uint8_t size_class, state, is_reached;
  /* Which of the host's request buffers it is, from 1. */
  uint8_t purpose;
};

extern size_t page_size;

/* Returns 0 if there are not enough addresses. */
int start_slots(void);
/* A slot with at least this much room, or NULL. A fenced one is whole pages, followed by a fence: an inaccessible page. */
struct block *take_slot(size_t room, int is_fenced);
void return_slot(struct block *block);

uintptr_t lowest_slot_address(void);
uintptr_t highest_slot_address(void);
int is_in_slots(const void *address);
/* The block whose slot or fence has this address; NULL if that slot was never used. */
struct block *block_at(const void *address);
char *slot_of(const struct block *block);
size_t room_of(const struct block *block);
int is_fenced(const struct block *block);
static inline char *start_of(const struct block *block) { return slot_of(block) + block->offset; }

/* Visits the live blocks and the freed ones in quarantine. */
void visit_blocks(void (*visit)(struct block *));
