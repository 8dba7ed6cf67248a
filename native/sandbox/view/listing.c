#include "listing.h"
#include "kernel.h"
#include "store.h"
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define CHUNK_BYTES 32768

int find_layer(int fd, char *layer) {
  char name[PATH_MAX];
  if (!has_changes() || path_of_folder(fd, name) < 0) return 0;
  layer_path(layer, name, name[1] ? strlen(name) : 0);
  return KERNEL(faccessat, AT_FDCWD, layer, F_OK) == 0;
}

static int is_dot(const char *entry) { return strcmp(entry, ".") == 0 || strcmp(entry, "..") == 0; }

/* Makes room for a chunk, and for a reader that copies a whole `struct dirent` from the last record. */
static int make_room(struct merged_listing *listing) {
  if (listing->size + CHUNK_BYTES + sizeof(struct dirent) <= listing->room) return 0;
  size_t room = 2 * (listing->room + CHUNK_BYTES);
  long memory = listing->room ? KERNEL(mremap, listing->records, listing->room, room, MREMAP_MAYMOVE)
                              : system_call(SYS_mmap, 0, room, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory < 0) return memory;
  listing->records = (char *)memory;
  listing->room = room;
  return 0;
}

static int is_shown(const struct dirent *entry, int is_real, int layer) {
  struct stat status;
  const char *name = entry->d_name;
  if (is_dot(name)) return is_real;
  if (!is_real) return entry->d_type == DT_REG || !is_whiteout(layer, name);
  return !may_be_changed(name, strlen(name)) || KERNEL(newfstatat, layer, name, &status, AT_SYMLINK_NOFOLLOW) < 0;
}

static int add_entries(struct merged_listing *listing, int fd, int layer) {
  for (;;) {
    long count = make_room(listing);
    char *next = listing->records + listing->size;
    if (count == 0) count = KERNEL(getdents64, fd, next, CHUNK_BYTES);
    if (count <= 0) return count;
    for (char *end = next + count; next < end;) {
      struct dirent *entry = (struct dirent *)next;
      size_t length = entry->d_reclen;
      next += length;
      if (!is_shown(entry, fd != layer, layer)) continue;
      entry->d_off = listing->size + length;
      memmove(listing->records + listing->size, entry, length);
      listing->size += length;
    }
  }
}

int list_merged(struct merged_listing *listing, int fd, const char *layer_name) {
  *listing = (struct merged_listing){.records = NULL};
  int layer = layer_name ? KERNEL(openat, AT_FDCWD, layer_name, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
  if (layer_name && layer < 0) return layer;
  KERNEL(lseek, fd, 0, SEEK_SET);
  int result = add_entries(listing, fd, layer);
  KERNEL(lseek, fd, 0, SEEK_SET);
  if (layer < 0) return result;
  if (result == 0) result = add_entries(listing, layer, layer);
  KERNEL(close, layer);
  return result;
}

void release_listing(struct merged_listing *listing) {
  if (listing->room) KERNEL(munmap, listing->records, listing->room);
  *listing = (struct merged_listing){.records = NULL};
}

/* Not inlined, so that a recursion over a tree does not keep the path on the stack. */
__attribute__((noinline)) static int list_folder(struct merged_listing *listing, int fd) {
  char layer[PATH_MAX];
  return list_merged(listing, fd, find_layer(fd, layer) ? layer : NULL);
}

int for_each_entry(const struct location *folder, int (*visit)(int fd, const char *entry)) {
  struct merged_listing listing;
  int fd = KERNEL(openat, folder->start, present_path(folder), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  if (fd < 0) return fd;
  int result = list_folder(&listing, fd);
  for (size_t position = 0; result == 0 && position < listing.size;) {
    const struct dirent *entry = (struct dirent *)(listing.records + position);
    position = entry->d_off;
    if (!is_dot(entry->d_name)) result = visit(fd, entry->d_name);
  }
  release_listing(&listing);
  KERNEL(close, fd);
  return result;
}
