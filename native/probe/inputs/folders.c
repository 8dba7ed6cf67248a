/* Listing folders. A fed folder has a real stream, on a stand-in if need be, and we answer in its place. */
#include "../descriptors.h"
#include "board.h"
#include "interpose.h"
#include "journal.h"
#include "tracked.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* Replaces the type of a fed entry once the real folder has listed that name, so that it is not listed twice. */
#define LISTED '\xff'

static struct listing *listing_of(DIR *stream) {
  struct tracked *folder = inputs ? last_tracked(dirfd(stream)) : NULL;
  return folder && folder->listing.stream == stream ? &folder->listing : NULL;
}

static void forget(struct listing *listing) {
  if (listing->entries) munmap(listing->entries, listing->size + 1);
  *listing = (struct listing){.stream = NULL};
}

static struct dirent *next_fed_entry(struct listing *listing) {
  while (listing->position < listing->size) {
    const char *entry = listing->entries + listing->position;
    listing->position += strlen(entry + 1) + 2;
    if (*entry == LISTED) continue;
    listing->current = (struct dirent){.d_ino = listing->position, .d_reclen = sizeof listing->current, .d_type = *entry};
    memcpy(listing->current.d_name, entry + 1, strnlen(entry + 1, NAME_MAX));
    return &listing->current;
  }
  return NULL;
}

struct dirent *next_entry(DIR *stream) {
  struct listing *listing = listing_of(stream);
  if (!listing) return REAL(readdir)(stream);
  struct dirent *real = listing->has_real_entries ? REAL(readdir)(stream) : NULL;
  if (!real) return next_fed_entry(listing);
  char *twin = (char *)entry_named(listing->entries, listing->size, real->d_name, strlen(real->d_name));
  if (twin) *twin = LISTED;
  return real;
}

/* The entries are copied, since the feeds may change while the agent reads. */
static void take_entries(struct tracked *folder, DIR *stream) {
  struct feed feed = feed_at(folder->name, NULL);
  forget(&folder->listing);
  if (!is_folder(feed)) return;
  char *entries = mmap(NULL, feed.length + 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (entries == MAP_FAILED) return;
  folder->listing = (struct listing){stream, memcpy(entries, feed.data, feed.length), .size = feed.length};
  folder->listing.has_real_entries = feed.kind == FEED_MORE_ENTRIES && !folder->stamp;
  count_hit(feed);
}

static void note_listing(struct tracked *folder, DIR *stream) {
  char *scratch = take_scratch();
  if (!scratch) return;
  char *end = scratch;
  for (struct dirent *entry; (size_t)(end - scratch) < MAX_NOTED_BYTES && (entry = next_entry(stream));) {
    *end++ = entry->d_type;
    end = stpcpy(end, entry->d_name) + 1;
  }
  note((struct note){NOTE_FOLDER, folder->name, .caller = folder->opener, scratch, end - scratch, folder->is_relative});
  release_scratch(scratch);
  REAL(rewinddir)(stream);
  take_entries(folder, stream);
}

static DIR *start_listing(DIR *stream) {
  struct tracked *folder = inputs && stream ? tracked(dirfd(stream)) : NULL;
  if (!folder) return stream;
  int error = errno;
  take_entries(folder, stream);
  if (keeps_journal()) note_listing(folder, stream);
  errno = error;
  return stream;
}

DIR *open_folder(int folder, const char *path, const void *caller) {
  if (!inputs && folder == AT_FDCWD) {
    DIR *stream = REAL(opendir)(path);
    if (stream) note_descriptor(dirfd(stream));
    return stream;
  }
  int fd = open_path(folder, path, O_RDONLY | O_DIRECTORY | O_NONBLOCK | O_CLOEXEC, 0, caller);
  DIR *stream = fd < 0 ? NULL : REAL(fdopendir)(fd);
  if (fd >= 0 && !stream) close(fd);
  return start_listing(stream);
}

INTERPOSED DIR *fdopendir(int fd) { return start_listing(REAL(fdopendir)(fd)); }

INTERPOSED void rewinddir(DIR *stream) {
  REAL(rewinddir)(stream);
  start_listing(stream);
}

/* The header says that it is never NULL, but the C library allows it. */
int close_folder(DIR *volatile stream) {
  struct listing *listing = stream ? listing_of(stream) : NULL;
  if (listing) forget(listing);
  return REAL(closedir)(stream);
}
