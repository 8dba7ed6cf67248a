#include "allocation.h"
#include "../preload/preload.h"
#include "failed_allocation.h"
#include "heap.h"
#include "hooks.h"
#include "sites.h"
#include <dlfcn.h>
#include <errno.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

#define ALIGNMENT 16

/* The allocator that ours hides. */
static struct allocator {
  void *(*malloc)(size_t size);
  void *(*calloc)(size_t count, size_t size);
  void *(*realloc)(void *pointer, size_t size);
  void (*free)(void *pointer);
} next;

/* dlsym itself allocates and frees, so all four are looked up at the first call of any, before there is a block to free.
 * Returns 0 for a call from within that lookup, which does without the memory. */
static int find_next_allocator(void) {
  static THREAD_LOCAL volatile int is_looking;
  if (__atomic_load_n(&next.free, __ATOMIC_ACQUIRE)) return 1;
  if (is_looking) return 0;
  is_looking = 1;
  next.malloc = next_function("malloc");
  next.calloc = next_function("calloc");
  next.realloc = next_function("realloc");
  __atomic_store_n(&next.free, next_function("free"), __ATOMIC_RELEASE);
  is_looking = 0;
  return 1;
}

static int is_same_module(const void *one, const void *other) {
  Dl_info first, second;
  return dladdr(one, &first) && dladdr(other, &second) && first.dli_fbase == second.dli_fbase;
}

int can_watch_heap(void) {
  return find_next_allocator() && is_same_module(dlsym(RTLD_DEFAULT, "malloc"), &is_heap_watched) &&
         is_same_module(next.malloc, next_function("gnu_get_libc_version"));
}

/* A block that the watched heap has no slot for comes from the C library. Both zero one of the usual alignment. */
static void *serve(size_t size, size_t alignment, uint32_t site) {
  int saved_errno = errno;
  void *pointer = allocate_block(size, alignment < ALIGNMENT ? ALIGNMENT : alignment, site);
  errno = saved_errno;
  if (pointer) return pointer;
  return alignment <= ALIGNMENT ? next.calloc(1, size) : REAL(memalign)(alignment, size);
}

static void *allocate(size_t size, size_t alignment, uint32_t site) {
  return must_fail(size, site) ? NULL : serve(size, alignment, site);
}

static int is_power_of_two(size_t number) { return number && !(number & (number - 1)); }

INTERPOSED void *malloc(size_t size) {
  if (is_heap_watched) return allocate(size, ALIGNMENT, CALLING_SITE());
  return find_next_allocator() ? next.malloc(size) : NULL;
}

INTERPOSED void *calloc(size_t count, size_t size) {
  size_t bytes;
  if (is_heap_watched && !__builtin_mul_overflow(count, size, &bytes)) return allocate(bytes, ALIGNMENT, CALLING_SITE());
  return find_next_allocator() ? next.calloc(count, size) : NULL;
}

INTERPOSED void free(void *pointer) {
  if (!pointer || !find_next_allocator()) return;
  if (!is_in_slots(pointer)) return next.free(pointer);
  int saved_errno = errno;
  free_block(pointer, CALLING_SITE());
  errno = saved_errno;
}

INTERPOSED void *realloc(void *pointer, size_t size) {
  if (!is_heap_watched || (pointer && !is_in_slots(pointer))) return find_next_allocator() ? next.realloc(pointer, size) : NULL;
  uint32_t site = CALLING_SITE();
  if (pointer && size == 0) {
    free_block(pointer, site);
    return NULL;
  }
  if (must_fail(size, site)) return NULL;
  const struct block *block = block_at(pointer);
  int is_live = block && block->state == BLOCK_LIVE && start_of(block) == pointer;
  if (is_live && resize_block(pointer, size, site)) return pointer;
  void *moved = serve(size, ALIGNMENT, site);
  if (!moved) return NULL;
  if (is_live) memcpy(moved, pointer, size < block->size ? size : block->size);
  if (pointer) free_block(pointer, site);
  return moved;
}

INTERPOSED void *memalign(size_t alignment, size_t size) {
  if (is_heap_watched && is_power_of_two(alignment)) return allocate(size, alignment, CALLING_SITE());
  return REAL(memalign)(alignment, size);
}

INTERPOSED void *aligned_alloc(size_t alignment, size_t size) {
  if (is_heap_watched && is_power_of_two(alignment)) return allocate(size, alignment, CALLING_SITE());
  return REAL(aligned_alloc)(alignment, size);
}

INTERPOSED int posix_memalign(void **result, size_t alignment, size_t size) {
  int is_valid = is_power_of_two(alignment) && alignment >= sizeof(void *);
  if (!is_heap_watched || !is_valid) return REAL(posix_memalign)(result, alignment, size);
  void *pointer = allocate(size, alignment, CALLING_SITE());
  if (!pointer) return ENOMEM;
  *result = pointer;
  return 0;
}

INTERPOSED size_t malloc_usable_size(void *pointer) {
  if (!is_in_slots(pointer)) return REAL(malloc_usable_size)(pointer);
  const struct block *block = block_at(pointer);
  return block ? block->size : 0;
}

void *dbpmda_probe_request_buffer(size_t size, const char *purpose) {
  void *pointer = is_heap_watched ? allocate_request_buffer(size, purpose, CALLING_SITE()) : NULL;
  return pointer ? pointer : malloc(size ? size : 1);
}
