#include "allocation.h"
#include "../preload/preload.h"
#include "heap.h"
#include "hooks.h"
#include "sites.h"
#include <dlfcn.h>
#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#define ALIGNMENT 16

static int is_same_module(const void *one, const void *other) {
  Dl_info first, second;
  return dladdr(one, &first) && dladdr(other, &second) && first.dli_fbase == second.dli_fbase;
}

int can_watch_heap(void) {
  return is_same_module(dlsym(RTLD_DEFAULT, "malloc"), &is_heap_watched) &&
         is_same_module(next_function("malloc"), next_function("gnu_get_libc_version"));
}

static void *watched(size_t size, size_t alignment, uint32_t site) {
  int saved_errno = errno;
  void *pointer = allocate_block(size, alignment < ALIGNMENT ? ALIGNMENT : alignment, site);
  errno = saved_errno;
  return pointer;
}

static int is_power_of_two(size_t number) { return number && !(number & (number - 1)); }

INTERPOSED void *malloc(size_t size) {
  void *pointer = is_heap_watched ? watched(size, ALIGNMENT, CALLING_SITE()) : NULL;
  return pointer ? pointer : REAL(malloc)(size);
}

INTERPOSED void *calloc(size_t count, size_t size) {
  static THREAD_LOCAL volatile int is_passing_on;
  size_t bytes;
  void *pointer = is_heap_watched && !__builtin_mul_overflow(count, size, &bytes) ? watched(bytes, ALIGNMENT, CALLING_SITE()) : NULL;
  /* An older dlsym calls this as it looks the real one up, and does without the memory. */
  if (pointer || is_passing_on) return pointer;
  is_passing_on = 1;
  void *(*real)(size_t, size_t) = REAL(calloc);
  is_passing_on = 0;
  return real(count, size);
}

INTERPOSED void free(void *pointer) {
  if (!pointer) return;
  if (!is_in_slots(pointer)) return REAL(free)(pointer);
  int saved_errno = errno;
  free_block(pointer, CALLING_SITE());
  errno = saved_errno;
}

INTERPOSED void *realloc(void *pointer, size_t size) {
  if (!is_heap_watched || (pointer && !is_in_slots(pointer))) return REAL(realloc)(pointer, size);
  uint32_t site = CALLING_SITE();
  const struct block *block = block_at(pointer);
  int is_live = block && block->state == BLOCK_LIVE && start_of(block) == pointer;
  if (is_live && resize_block(pointer, size, site)) return pointer;
  void *moved = NULL;
  if (size > 0 || !pointer) {
    moved = watched(size, ALIGNMENT, site);
    if (!moved && !(moved = REAL(malloc)(size))) return NULL;
    if (is_live) memcpy(moved, pointer, size < block->size ? size : block->size);
  }
  if (pointer) free_block(pointer, site);
  return moved;
}

INTERPOSED void *memalign(size_t alignment, size_t size) {
  void *pointer = is_heap_watched && is_power_of_two(alignment) ? watched(size, alignment, CALLING_SITE()) : NULL;
  return pointer ? pointer : REAL(memalign)(alignment, size);
}

INTERPOSED void *aligned_alloc(size_t alignment, size_t size) {
  void *pointer = is_heap_watched && is_power_of_two(alignment) ? watched(size, alignment, CALLING_SITE()) : NULL;
  return pointer ? pointer : REAL(aligned_alloc)(alignment, size);
}

INTERPOSED int posix_memalign(void **result, size_t alignment, size_t size) {
  int is_valid = is_power_of_two(alignment) && alignment >= sizeof(void *);
  void *pointer = is_heap_watched && is_valid ? watched(size, alignment, CALLING_SITE()) : NULL;
  if (!pointer) return REAL(posix_memalign)(result, alignment, size);
  *result = pointer;
  return 0;
}

INTERPOSED size_t malloc_usable_size(void *pointer) {
  if (!is_in_slots(pointer)) return REAL(malloc_usable_size)(pointer);
  const struct block *block = block_at(pointer);
  return block ? block->size : 0;
}

void *dbpmda_probe_lend(size_t size, const char *what) {
  void *pointer = is_heap_watched ? lend_block(size, what, CALLING_SITE()) : NULL;
  return pointer ? pointer : malloc(size ? size : 1);
}
