#include "slots.h"
#include "sites.h"
#include <sys/mman.h>
#include <unistd.h>

#define SHELF_BYTES (1ul << 31)
#define SMALLEST_SLOT 48
#define LARGEST_SLOT (1ul << 28)
#define MAX_SHELVES 128
#define FENCED_SHELVES 9
#define COMMIT_BYTES (1ul << 20)

/* The slots of one size. The fenced shelves come first. */
struct shelf {
  size_t slot_bytes, committed;
  struct block *blocks;
  uint32_t used;
  /* From 1; 0 for none. */
  uint32_t first_unused;
};

size_t page_size;
static struct shelf shelves[MAX_SHELVES];
static int shelf_count;
static char *region;
static size_t region_bytes;

int start_slots(void) {
  page_size = sysconf(_SC_PAGESIZE);
  for (; shelf_count < FENCED_SHELVES; shelf_count++) shelves[shelf_count].slot_bytes = ((1 << shelf_count) + 1) * page_size;
  for (size_t bytes = SMALLEST_SLOT; bytes <= LARGEST_SLOT; bytes = (bytes + bytes / 4 + 15) & ~15ul) {
    shelves[shelf_count++].slot_bytes = bytes;
  }
  region = mmap(NULL, shelf_count * SHELF_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (region == MAP_FAILED) return 0;
  region_bytes = shelf_count * SHELF_BYTES;
  return 1;
}

int is_fenced(const struct block *block) { return block->shelf < FENCED_SHELVES; }

static size_t room_on(int shelf) { return shelves[shelf].slot_bytes - (shelf < FENCED_SHELVES ? page_size : 0); }

size_t room_of(const struct block *block) { return room_on(block->shelf); }

char *slot_of(const struct block *block) {
  const struct shelf *shelf = &shelves[block->shelf];
  return region + block->shelf * SHELF_BYTES + (block - shelf->blocks) * shelf->slot_bytes;
}

static struct block *new_slot(int number) {
  struct shelf *shelf = &shelves[number];
  size_t capacity = SHELF_BYTES / shelf->slot_bytes;
  if (!shelf->blocks) shelf->blocks = private_memory(capacity * sizeof *shelf->blocks);
  /* The last slot stays empty, so that a long overrun has somewhere to go. */
  if (!shelf->blocks || shelf->used + 2 >= capacity) return NULL;
  size_t needed = (shelf->used + 2) * shelf->slot_bytes;
  if (number >= FENCED_SHELVES && needed > shelf->committed) {
    size_t committed = (needed + COMMIT_BYTES - 1) & ~(COMMIT_BYTES - 1);
    if (mprotect(region + number * SHELF_BYTES, committed, PROT_READ | PROT_WRITE) < 0) return NULL;
    shelf->committed = committed;
  }
  shelf->blocks[shelf->used].shelf = number;
  return &shelf->blocks[shelf->used++];
}

struct block *take_slot(size_t room, int wants_fence) {
  int number = wants_fence ? 0 : FENCED_SHELVES;
  int end = wants_fence ? FENCED_SHELVES : shelf_count;
  while (number < end && room_on(number) < room) number++;
  if (number == end) return NULL;
  struct shelf *shelf = &shelves[number];
  struct block *block = shelf->first_unused ? &shelf->blocks[shelf->first_unused - 1] : new_slot(number);
  if (!block) return NULL;
  shelf->first_unused = block->next_unused;
  if (!wants_fence || mprotect(slot_of(block), room_of(block), PROT_READ | PROT_WRITE) == 0) return block;
  return_slot(block);
  return NULL;
}

void return_slot(struct block *block) {
  struct shelf *shelf = &shelves[block->shelf];
  block->state = BLOCK_UNUSED;
  block->next_unused = shelf->first_unused;
  shelf->first_unused = block - shelf->blocks + 1;
}

uintptr_t lowest_slot_address(void) { return (uintptr_t)region; }

uintptr_t highest_slot_address(void) { return (uintptr_t)region + region_bytes - 1; }

int is_in_slots(const void *address) { return (uintptr_t)address - (uintptr_t)region < region_bytes; }

struct block *block_at(const void *address) {
  if (!is_in_slots(address)) return NULL;
  size_t offset = (const char *)address - region;
  const struct shelf *shelf = &shelves[offset / SHELF_BYTES];
  uint32_t index = (uint32_t)(offset % SHELF_BYTES) / (uint32_t)shelf->slot_bytes;
  return index < shelf->used ? &shelf->blocks[index] : NULL;
}

void visit_blocks(void (*visit)(struct block *)) {
  for (struct shelf *shelf = shelves; shelf < shelves + shelf_count; shelf++) {
    for (uint32_t i = 0; i < shelf->used; i++) {
      if (shelf->blocks[i].state != BLOCK_UNUSED) visit(&shelf->blocks[i]);
    }
  }
}
