/* Listing folders. One that has a layer keeps its real stream, and is answered from a merged listing. */
#include "../view/listing.h"
#include "../view/opening.h"
#include "library.h"
#include <errno.h>
#include <stdatomic.h>
#include <unistd.h>

#define MAX_MERGED_STREAMS 4096

static struct merged_stream {
  _Atomic(DIR *) stream;
  struct merged_listing listing;
  size_t position;
} merged[MAX_MERGED_STREAMS];
static _Atomic int slots_used;

static struct merged_stream *merged_for(DIR *stream) {
  for (int i = 0; stream && i < slots_used; i++) {
    if (merged[i].stream == stream) return &merged[i];
  }
  return NULL;
}

static struct merged_stream *claim_slot(DIR *stream) {
  for (int i = 0; i < MAX_MERGED_STREAMS; i++) {
    DIR *unclaimed = NULL;
    if (!atomic_compare_exchange_strong(&merged[i].stream, &unclaimed, stream)) continue;
    for (int used = slots_used; used <= i && !atomic_compare_exchange_weak(&slots_used, &used, i + 1);) continue;
    return &merged[i];
  }
  return NULL;
}

static void forget(DIR *stream) {
  struct merged_stream *slot = merged_for(stream);
  if (!slot) return;
  release_listing(&slot->listing);
  slot->stream = NULL;
}

static DIR *start_listing(DIR *stream) {
  char layer[PATH_MAX];
  struct merged_stream *slot = stream && alters_files() && find_layer(dirfd(stream), layer) ? claim_slot(stream) : NULL;
  if (!slot) return stream;
  slot->position = 0;
  if (list_merged(&slot->listing, dirfd(stream), layer) < 0) forget(stream);
  return stream;
}

DIR *open_folder(int folder, const char *path, __attribute__((unused)) const void *caller) {
  if (folder == AT_FDCWD && !alters_files()) return REAL(opendir)(path);
  int fd = IN_VIEW(open_in_view(folder, path, O_RDONLY | O_DIRECTORY | O_NONBLOCK | O_CLOEXEC, 0));
  DIR *stream = fd < 0 ? NULL : REAL(fdopendir)(fd);
  if (fd >= 0 && !stream) KERNEL(close, fd);
  return start_listing(stream);
}

INTERPOSED DIR *fdopendir(int fd) { return start_listing(REAL(fdopendir)(fd)); }

struct dirent *next_entry(DIR *stream) {
  struct merged_stream *slot = merged_for(stream);
  if (!slot) return REAL(readdir)(stream);
  if (slot->position >= slot->listing.size) return NULL;
  struct dirent *entry = (struct dirent *)(slot->listing.records + slot->position);
  slot->position = entry->d_off;
  return entry;
}

INTERPOSED void rewinddir(DIR *stream) {
  forget(stream);
  REAL(rewinddir)(stream);
  start_listing(stream);
}

INTERPOSED long telldir(DIR *stream) {
  struct merged_stream *slot = merged_for(stream);
  return slot ? (long)slot->position : REAL(telldir)(stream);
}

INTERPOSED void seekdir(DIR *stream, long position) {
  struct merged_stream *slot = merged_for(stream);
  if (slot) slot->position = position;
  else REAL(seekdir)(stream, position);
}

int close_folder(DIR *stream) {
  forget(stream);
  return REAL(closedir)(stream);
}
