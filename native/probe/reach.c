#include "reach.h"
#include "sites.h"
#include "slots.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

#define MAX_PENDING (1ul << 26)
#define MAPS_BYTES (16ul << 20)
#define LARGEST_PAGE 65536
#define PAGES_AT_ONCE 65536

static struct block **pending;
static size_t pending_count;
static char *maps;

static void mark_words(const uintptr_t *words, size_t count) {
  for (size_t i = 0; i < count; i++) {
    struct block *block = block_at((void *)words[i]);
    if (!block || block->state != BLOCK_LIVE || block->is_reached || words[i] - (uintptr_t)start_of(block) > block->size) continue;
    block->is_reached = 1;
    if (pending_count < MAX_PENDING) pending[pending_count++] = block;
  }
}

/* Through the kernel, as another thread may unmap it meanwhile. */
static int mark_page(char *page) {
  uintptr_t copy[LARGEST_PAGE / sizeof(uintptr_t)];
  if (process_vm_readv(getpid(), &(struct iovec){copy, page_size}, 1, &(struct iovec){page, page_size}, 1, 0) < 0) return 0;
  mark_words(copy, page_size / sizeof *copy);
  return 1;
}

/* Returns how many pages it read. */
static size_t mark_mapping(char *start, char *end) {
  static unsigned char is_resident[PAGES_AT_ONCE];
  size_t read_count = 0;
  for (; start < end; start += PAGES_AT_ONCE * page_size) {
    size_t pages = (end - start) / page_size;
    if (pages > PAGES_AT_ONCE) pages = PAGES_AT_ONCE;
    if (mincore(start, pages * page_size, is_resident) < 0) continue;
    for (size_t i = 0; i < pages; i++) {
      if (is_resident[i] & 1) read_count += mark_page(start + i * page_size);
    }
  }
  return read_count;
}

static void read_maps(void) {
  /* Not open(), which the probe hides. */
  int fd = syscall(SYS_openat, AT_FDCWD, "/proc/self/maps", O_RDONLY | O_CLOEXEC);
  size_t length = 0;
  for (long count; fd >= 0 && (count = syscall(SYS_read, fd, maps + length, MAPS_BYTES - 1 - length)) > 0;) length += count;
  maps[length] = '\0';
  if (fd >= 0) syscall(SYS_close, fd);
}

static void forget_mark(struct block *block) { block->is_reached = 0; }

int mark_reachable(void) {
  if (!pending) pending = private_memory(MAX_PENDING * sizeof *pending);
  if (!maps) maps = private_memory(MAPS_BYTES);
  if (!pending || !maps) return 0;
  visit_blocks(forget_mark);
  read_maps();
  size_t read_count = 0;
  for (char *line = maps, *end_of_line; (end_of_line = strchr(line, '\n')); line = end_of_line + 1) {
    char *start = (char *)strtoul(line, &line, 16);
    char *end = (char *)strtoul(line + 1, &line, 16);
    if (strncmp(line, " rw-p", 5) == 0 && !is_in_slots(start)) read_count += mark_mapping(start, end);
  }
  while (pending_count > 0) {
    const struct block *block = pending[--pending_count];
    if (!block->loan) mark_words((uintptr_t *)start_of(block), block->size / sizeof(uintptr_t));
  }
  return read_count > 0;
}
