#include "heap.h"
#include "faults.h"
#include "guards.h"
#include "sites.h"
#include <pthread.h>
#include <string.h>

/* A freed block stays in quarantine until this many others, or this many bytes, have been freed. */
#define QUARANTINE_BLOCKS 4096
#define QUARANTINE_BYTES (32ul << 20)
/* A fence costs a block three system calls, so each site gets one for its first blocks, and then for a few at
 * each request or metric. The kernel allows about 65,000 mappings, and each such block takes two. */
#define FENCED_AT_FIRST 32
#define FENCED_EACH_CONTEXT 2
#define FENCED_EACH_SITE 256
#define FENCED_BYTES (48ul << 20)
/* realloc moves a block up to this size, to expose stale pointers. Moving larger ones would make growth quadratic. */
#define LARGEST_ALWAYS_MOVED 4096
#define BLOCKS_SWEPT_EACH_REQUEST 128
#define MALLOC_ALIGNMENT 16
#define LARGEST_BLOCK (1ul << 27)

struct quarantine {
  struct block *blocks[QUARANTINE_BLOCKS];
  size_t first, count, bytes;
};

int is_heap_watched;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static THREAD_LOCAL int is_locked_here;
/* Separate, so that the many plain blocks do not push the few fenced ones out. */
static struct quarantine plain_quarantine, fenced_quarantine;
static size_t live_count, fenced_bytes, unswept_requests;

int lock_heap(void) {
  if (is_locked_here) return 0;
  is_locked_here = 1;
  pthread_mutex_lock(&lock);
  return 1;
}

void unlock_heap(void) {
  pthread_mutex_unlock(&lock);
  is_locked_here = 0;
}

static void lock_for_fork(void) { lock_heap(); }

int start_heap(void) {
  if (!sites || !start_slots() || !start_guards()) return 0;
  pthread_atfork(lock_for_fork, unlock_heap, unlock_heap);
  return is_heap_watched = 1;
}

static int is_due_for_fence(struct site *site) {
  if (shared->checking == CHECKING_LIGHT || fenced_bytes > FENCED_BYTES) return 0;
  if (site->epoch != shared->epoch) site->fenced = 0;
  if (site->last_context != context_count) site->fenced_lately = 0;
  site->epoch = shared->epoch;
  site->last_context = context_count;
  int is_due = site->fenced < FENCED_AT_FIRST || (site->fenced < FENCED_EACH_SITE && site->fenced_lately < FENCED_EACH_CONTEXT);
  site->fenced += is_due;
  site->fenced_lately += is_due;
  return is_due;
}

static struct block *place_block(size_t size, size_t alignment, uint32_t site, int wants_fence) {
  struct block *block = wants_fence ? take_slot(size + alignment + GUARD_BYTES, 1) : NULL;
  if (!block) block = take_slot(size + (alignment > GUARD_BYTES ? alignment : GUARD_BYTES) + GUARD_BYTES, 0);
  if (!block) return NULL;
  uintptr_t slot = (uintptr_t)slot_of(block);
  /* Alignment leaves a few bytes before the fence, where a read goes unseen. */
  if (is_fenced(block) && shared->checking == CHECKING_EXACT && alignment <= MALLOC_ALIGNMENT) alignment = 1;
  uintptr_t start = is_fenced(block) ? slot + room_of(block) - (size ? size : 1) : slot + GUARD_BYTES + alignment - 1;
  int was_used = block->offset != 0;
  *block = (struct block){size, (start & ~(alignment - 1)) - slot, current_context, site, .size_class = block->size_class, .state = BLOCK_LIVE};
  /* Old bytes would make the agent's behaviour depend on the probe, and would hide what is lost. */
  if (was_used) memset(start_of(block), 0, size);
  guard_live(block);
  live_count++;
  if (is_fenced(block)) fenced_bytes += room_of(block);
  return block;
}

void *allocate_block(size_t size, size_t alignment, uint32_t site) {
  if (size > LARGEST_BLOCK || alignment > LARGEST_BLOCK || !lock_heap()) return NULL;
  struct block *block = place_block(size, alignment, site, is_due_for_fence(&sites[site]));
  unlock_heap();
  return block ? start_of(block) : NULL;
}

void *allocate_request_buffer(size_t size, const char *purpose, uint32_t site) {
  if (size > LARGEST_BLOCK || !lock_heap()) return NULL;
  struct block *block = place_block(size, sizeof(uint32_t), site, shared->checking != CHECKING_LIGHT);
  if (block) block->purpose = purpose_number(purpose);
  unlock_heap();
  return block ? start_of(block) : NULL;
}

int resize_block(void *pointer, size_t size, uint32_t site) {
  if (size <= LARGEST_ALWAYS_MOVED || size > LARGEST_BLOCK || !lock_heap()) return 0;
  struct block *block = block_at(pointer);
  int fits = size >= block->size && !is_fenced(block) && block->offset + size + GUARD_BYTES <= room_of(block);
  if (fits) {
    inspect_block(block);
    memset((char *)pointer + block->size, 0, size - block->size);
    block->size = size;
    block->site = site;
    block->allocated_in = current_context;
    guard_live(block);
  }
  unlock_heap();
  return fits;
}

static void put_in_quarantine(struct block *block) {
  struct quarantine *queue = is_fenced(block) ? &fenced_quarantine : &plain_quarantine;
  while (queue->count == QUARANTINE_BLOCKS || (queue->count > 0 && queue->bytes > QUARANTINE_BYTES)) {
    struct block *oldest = queue->blocks[queue->first++ % QUARANTINE_BLOCKS];
    queue->count--;
    queue->bytes -= room_of(oldest);
    inspect_block(oldest);
    return_slot(oldest);
  }
  queue->blocks[(queue->first + queue->count++) % QUARANTINE_BLOCKS] = block;
  queue->bytes += room_of(block);
}

void free_block(void *pointer, uint32_t site) {
  if (!lock_heap()) return;
  struct block *block = block_at(pointer);
  long offset = block ? (char *)pointer - start_of(block) : 0;
  if (block && (offset != 0 || block->state != BLOCK_LIVE)) {
    report_fault((struct fault){offset == 0 ? "double-free" : "invalid-free", "free", block, offset, site});
  } else if (block) {
    inspect_block(block);
    block->state = BLOCK_FREED;
    block->freeing_site = site;
    live_count--;
    if (is_fenced(block)) fenced_bytes -= room_of(block);
    guard_freed(block);
    put_in_quarantine(block);
  }
  unlock_heap();
}

void sweep_heap(int is_urgent) {
  if (!is_heap_watched || !lock_heap()) return;
  size_t cost = live_count + plain_quarantine.count;
  unswept_requests++;
  int is_due = shared->checking == CHECKING_NORMAL && unswept_requests * BLOCKS_SWEPT_EACH_REQUEST >= cost;
  if (is_urgent || is_due || shared->checking == CHECKING_FULL) {
    visit_blocks(inspect_block);
    unswept_requests = 0;
  }
  may_be_old = unswept_requests > 0;
  unlock_heap();
}
