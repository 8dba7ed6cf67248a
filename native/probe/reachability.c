#include "reachability.h"
#include "guards.h"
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
#define ADDRESS_BYTES 6
#define HIGHEST_BYTE_SHIFT 40

static struct block **pending;
static size_t pending_count;
static char *maps;

static void mark_address(uintptr_t address) {
  struct block *block = block_at((void *)address);
  if (!block || block->state != BLOCK_LIVE || block->is_reached) return;
  /* An array that counts from 1 is held by a pointer to just before it. */
  if (address + GUARD_BYTES - (uintptr_t)start_of(block) > block->size + GUARD_BYTES) return;
  block->is_reached = 1;
  if (pending_count < MAX_PENDING) pending[pending_count++] = block;
}

/* Any six bytes may be an address. So a pointer counts in a packed structure too, and with a tag in its top bits. Both
 * supported processors keep the highest byte last, and the heap's addresses have only one or two values there. */
static void mark_bytes(const char *start, size_t length) {
  const char *end = start + length;
  int last = highest_slot_address() >> HIGHEST_BYTE_SHIFT;
  for (int highest = lowest_slot_address() >> HIGHEST_BYTE_SHIFT; highest <= last; highest++) {
    for (const char *at = start + ADDRESS_BYTES - 1; at < end && (at = memchr(at, highest, end - at)); at++) {
      uintptr_t address = 0;
      memcpy(&address, at - (ADDRESS_BYTES - 1), ADDRESS_BYTES);
      mark_address(address);
    }
  }
}

/* Through the kernel, as another thread may unmap it meanwhile. An address may run on into the next page. */
static int mark_page(char *page) {
  char copy[LARGEST_PAGE + ADDRESS_BYTES];
  struct iovec parts[] = {{page, page_size}, {page + page_size, ADDRESS_BYTES - 1}};
  ssize_t length = process_vm_readv(getpid(), &(struct iovec){copy, sizeof copy}, 1, parts, is_in_slots(page + page_size) ? 1 : 2, 0);
  if (length > 0) mark_bytes(copy, length);
  return length > 0;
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

/* `rest` is what follows the addresses in a line of the maps. The agent may have made its own memory read-only. */
static int may_hold_pointers(const char *start, const char *rest) {
  if (is_in_slots(start) || start == (char *)shared || rest[1] != 'r') return 0;
  const char *path = strchr(rest, '/');
  int is_device = path && strncmp(path, "/dev/", 5) == 0 && strncmp(path, "/dev/zero", 9) != 0 && strncmp(path, "/dev/shm/", 9) != 0;
  return rest[2] == 'w' ? !is_device : !path && !strchr(rest, '[');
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
    *end_of_line = '\0';
    if (may_hold_pointers(start, line)) read_count += mark_mapping(start, end);
  }
  while (pending_count > 0) {
    const struct block *block = pending[--pending_count];
    if (!block->purpose) mark_bytes(start_of(block), block->size);
  }
  return read_count > 0;
}
