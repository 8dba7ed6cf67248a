#include "slots.h"
#include "sites.h"
#include <sys/mman.h>
#include <unistd.h>

#define CLASS_BYTES (1ul << 31)
#define SMALLEST_SLOT 48
#define LARGEST_SLOT (1ul << 28)
#define MAX_CLASSES 128
#define FENCED_CLASSES 9
#define COMMIT_BYTES (1ul << 20)

/* The slots of one size. The fenced classes come first. */
struct size_class {
  size_t slot_bytes, committed;
  struct block *blocks;
  uint32_t used;
  /* From 1; 0 for none. */
  uint32_t first_unused;
};

size_t page_size;
static struct size_class size_classes[MAX_CLASSES];
static int class_count;
static char *region;
static size_t region_bytes;

int start_slots(void) {
  page_size = sysconf(_SC_PAGESIZE);
  for (; class_count < FENCED_CLASSES; class_count++) size_classes[class_count].slot_bytes = ((1 << class_count) + 1) * page_size;
  for (size_t bytes = SMALLEST_SLOT; bytes <= LARGEST_SLOT; bytes = (bytes + bytes / 4 + 15) & ~15ul) {
    size_classes[class_count++].slot_bytes = bytes;
  }
  region = mmap(NULL, class_count * CLASS_BYTES, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (region == MAP_FAILED) return 0;
  region_bytes = class_count * CLASS_BYTES;
  return 1;
}

int is_fenced(const struct block *block) { return block->size_class < FENCED_CLASSES; }

static size_t room_on(int size_class) { return size_classes[size_class].slot_bytes - (size_class < FENCED_CLASSES ? page_size : 0); }

size_t room_of(const struct block *block) { return room_on(block->size_class); }

char *slot_of(const struct block *block) {
  const struct size_class *size_class = &size_classes[block->size_class];
  return region + block->size_class * CLASS_BYTES + (block - size_class->blocks) * size_class->slot_bytes;
}

static struct block *new_slot(int number) {
  struct size_class *size_class = &size_classes[number];
  size_t capacity = CLASS_BYTES / size_class->slot_bytes;
  if (!size_class->blocks) size_class->blocks = private_memory(capacity * sizeof *size_class->blocks);
  /* The last slot stays empty, so that a long overrun has somewhere to go. */
  if (!size_class->blocks || size_class->used + 2 >= capacity) return NULL;
  size_t needed = (size_class->used + 2) * size_class->slot_bytes;
  if (number >= FENCED_CLASSES && needed > size_class->committed) {
    size_t committed = (needed + COMMIT_BYTES - 1) & ~(COMMIT_BYTES - 1);
    if (mprotect(region + number * CLASS_BYTES, committed, PROT_READ | PROT_WRITE) < 0) return NULL;
    size_class->committed = committed;
  }
  size_class->blocks[size_class->used].size_class = number;
  return &size_class->blocks[size_class->used++];
}

struct block *take_slot(size_t room, int wants_fence) {
  int number = wants_fence ? 0 : FENCED_CLASSES;
  int end = wants_fence ? FENCED_CLASSES : class_count;
  while (number < end && room_on(number) < room) number++;
  if (number == end) return NULL;
  struct size_class *size_class = &size_classes[number];
  struct block *block = size_class->first_unused ? &size_class->blocks[size_class->first_unused - 1] : new_slot(number);
  if (!block) return NULL;
  size_class->first_unused = block->next_unused;
  if (!wants_fence || mprotect(slot_of(block), room_of(block), PROT_READ | PROT_WRITE) == 0) return block;
  return_slot(block);
  return NULL;
}

void return_slot(struct block *block) {
  struct size_class *size_class = &size_classes[block->size_class];
  block->state = BLOCK_UNUSED;
  block->next_unused = size_class->first_unused;
  size_class->first_unused = block - size_class->blocks + 1;
}

uintptr_t lowest_slot_address(void) { return (uintptr_t)region; }

uintptr_t highest_slot_address(void) { return (uintptr_t)region + region_bytes - 1; }

int is_in_slots(const void *address) { return (uintptr_t)address - (uintptr_t)region < region_bytes; }

struct block *block_at(const void *address) {
  if (!is_in_slots(address)) return NULL;
  size_t offset = (const char *)address - region;
  const struct size_class *size_class = &size_classes[offset / CLASS_BYTES];
  uint32_t index = (uint32_t)(offset % CLASS_BYTES) / (uint32_t)size_class->slot_bytes;
  return index < size_class->used ? &size_class->blocks[index] : NULL;
}

void visit_blocks(void (*visit)(struct block *)) {
  for (struct size_class *size_class = size_classes; size_class < size_classes + class_count; size_class++) {
    for (uint32_t i = 0; i < size_class->used; i++) {
      if (size_class->blocks[i].state != BLOCK_UNUSED) visit(&size_class->blocks[i]);
    }
  }
}
