#include "guards.h"
#include "faults.h"
#include "sites.h"
#include "traps.h"
#include <string.h>
#include <sys/mman.h>

/* Neither a NUL, which would end a string that has no end, nor a byte that text or small numbers have. */
#define GUARD 0xf9
#define LONGEST_GUARD 64
#define LONGEST_POISON 1024
#define POISON_STRIDE 8192

/* Poison is a pointer into this forbidden range, at a place that tells where the freed block came from. */
static char *poison_range;
static unsigned char whole_guard[LONGEST_GUARD];

static size_t least(size_t a, size_t b) { return a < b ? a : b; }

static size_t bytes_before(const struct block *block) { return least(block->offset, GUARD_BYTES); }

static size_t bytes_after(const struct block *block) { return least(room_of(block) - block->offset - block->size, LONGEST_GUARD); }

void guard_live(struct block *block) {
  char *start = start_of(block);
  memset(start - bytes_before(block), GUARD, bytes_before(block));
  memset(start + block->size, GUARD, bytes_after(block));
  if (is_fenced(block)) arm_traps();
}

static uintptr_t poison_for(const struct block *block) { return (uintptr_t)poison_range + block->site * POISON_STRIDE + POISON_STRIDE / 8; }

/* The guard behind the block leaves room for a last whole word. */
static size_t poisoned_words(const struct block *block) { return (least(block->size, LONGEST_POISON) + 7) / 8; }

void guard_freed(struct block *block) {
  if (is_fenced(block)) {
    mprotect(slot_of(block), room_of(block), PROT_NONE);
    return;
  }
  uintptr_t *words = (uintptr_t *)start_of(block);
  uintptr_t poison = poison_for(block);
  for (size_t i = 0, count = poisoned_words(block); i < count; i++) words[i] = poison;
}

static void inspect_freed(struct block *block) {
  if (is_fenced(block)) return;
  const uintptr_t *words = (uintptr_t *)start_of(block);
  uintptr_t poison = poison_for(block);
  for (size_t i = 0, count = poisoned_words(block); i < count; i++) {
    if (words[i] == poison) continue;
    /* A neighbour's overrun would have come through the guard. */
    int is_guard_whole = memcmp((char *)words - GUARD_BYTES, whole_guard, GUARD_BYTES) == 0;
    if (is_guard_whole) report_fault((struct fault){"use-after-free", "write", block, i * sizeof *words, 0});
    guard_freed(block);
    return;
  }
}

static long first_damage(const unsigned char *guard, size_t length) {
  if (memcmp(guard, whole_guard, length) == 0) return -1;
  long index = 0;
  while (guard[index] == GUARD) index++;
  return index;
}

void inspect_block(struct block *block) {
  if (block->state == BLOCK_FREED) return inspect_freed(block);
  unsigned char *start = (unsigned char *)start_of(block);
  long before = first_damage(start - bytes_before(block), bytes_before(block));
  long after = first_damage(start + block->size, bytes_after(block));
  if (before < 0 && after < 0) return;
  /* Damage from the guard's very first byte on is a neighbour's overrun. */
  int is_neighbours = before == 0 && !is_fenced(block);
  long offset = after >= 0 ? block->size + after : before - (long)bytes_before(block);
  if (!is_neighbours) report_fault((struct fault){"memory-overrun", "write", block, offset, 0});
  guard_live(block);
}

/* Reports an access to a fence or a freed block, and makes the page accessible so that the agent can go on. */
static int on_trap(void *address, ucontext_t *context) {
  uintptr_t poisoned_site = ((uintptr_t)address - (uintptr_t)poison_range) / POISON_STRIDE;
  if (poisoned_site < MAX_SITES) {
    struct block freed = {.site = poisoned_site};
    report_fault((struct fault){"use-after-free", "pointer", &freed, 0, interrupted_site(faulting_instruction(context))});
    return 0;
  }
  struct block *block = block_at(address);
  if (!block || !is_fenced(block)) return 0;
  const char *rule = block->state == BLOCK_LIVE ? "memory-overrun" : "use-after-free";
  long offset = (char *)address - start_of(block);
  report_fault((struct fault){rule, faulting_access(context), block, offset, interrupted_site(faulting_instruction(context))});
  return mprotect((void *)((uintptr_t)address & ~(page_size - 1)), page_size, PROT_READ | PROT_WRITE) == 0;
}

int start_guards(void) {
  memset(whole_guard, GUARD, sizeof whole_guard);
  poison_range = mmap(NULL, (size_t)MAX_SITES * POISON_STRIDE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  add_trap_handler(on_trap);
  return poison_range != MAP_FAILED;
}
