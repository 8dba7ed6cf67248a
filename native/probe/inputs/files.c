/* Opening files. */
#include "../../interposers/stream_modes.h"
#include "../descriptors.h"
#include "board.h"
#include "interpose.h"
#include "journal.h"
#include "place.h"
#include "stand_in.h"
#include "tracked.h"
#include "written.h"
#include <fcntl.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define WRITING_FLAGS (O_ACCMODE | O_CREAT | O_TRUNC)

static int is_copy;

static void start(void) { is_copy = getenv("DBPMDA_IS_COPY") != NULL; }

__attribute__((constructor)) static void load(void) { when_agent(start); }

int alters_files(void) { return inputs != NULL; }

static int is_in_fed_folder(const char *name) {
  char folder[PATH_MAX];
  *(char *)mempcpy(folder, name, strrchr(name, '/') - name) = '\0';
  return *folder && is_folder(feed_at(folder, NULL));
}

/* A new file goes to the feed if only a feed has its folder. */
static int open_after_failure(const struct place *place, int flags) {
  return errno == ENOENT && flags & O_CREAT && is_in_fed_folder(place->name) ? open_for_writing(place->name, flags) : -1;
}

static int open_fed_file(const struct place *place, struct feed feed, int flags) {
  if (feed.kind != FEED_ERROR && flags & O_DIRECTORY) return fail_with(ENOTDIR);
  if (flags & WRITING_FLAGS) return open_for_writing(place->name, flags);
  return feed.kind == FEED_ERROR ? fail_with(feed.number) : open_stand_in(feed, flags);
}

/* What is opened to be written too is input only if it is an ordinary file that has something to give. */
static int is_input(int fd, int flags) {
  struct stat status;
  if (!(flags & O_ACCMODE)) return 1;
  if (flags & (O_WRONLY | O_TRUNC | O_EXCL)) return 0;
  if (fd < 0) return !(flags & O_CREAT);
  return fstat(fd, &status) == 0 && S_ISREG(status.st_mode) && (status.st_size > 0 || !(flags & O_CREAT));
}

/* `feed` is what stands behind the descriptor, which may be -1 with errno. */
static void note_opening(int fd, const struct place *place, struct feed feed, int flags, const void *caller) {
  struct note failure = {flags & O_DIRECTORY ? NOTE_FOLDER : NOTE_FILE, place->name, errno, .caller = caller,
                         .is_relative = place->is_relative};
  int is_read = is_input(fd, flags);
  if (fd < 0 && is_read) note(failure);
  if (feed.kind == FEED_ERROR) feed.kind = FEED_CONTENT;
  struct tracked *file = fd < 0 ? NULL : track(fd, place->name, feed, flags, caller);
  if (!file) return;
  file->is_input = is_read;
  file->is_relative = place->is_relative;
  if (flags & O_WRONLY || flags & O_TRUNC) file->read_error = 0;
  note_content(file, fd);
}

static int open_place(const struct place *place, int flags, int mode, const void *caller) {
  struct feed feed = present_feed(place->name);
  count_hit(feed);
  int fd = is_file(feed) ? open_fed_file(place, feed, flags) : REAL(openat)(place->folder, place->path, flags, mode);
  int is_real = fd >= 0 && !is_file(feed);
  if (fd < 0 && is_folder(feed)) fd = flags & WRITING_FLAGS ? fail_with(EISDIR) : open_stand_in(feed, flags);
  if (fd < 0 && feed.kind == FEED_NONE) fd = open_after_failure(place, flags);
  note_opening(fd, place, is_real ? (struct feed){.kind = FEED_NONE} : feed, flags, caller);
  return fd;
}

int open_path(int folder, const char *path, int flags, int mode, const void *caller) {
  struct place place;
  int is_named = (flags & O_TMPFILE) != O_TMPFILE && find_place(&place, folder, path);
  int fd = is_named ? open_place(&place, flags, mode, caller) : REAL(openat)(folder, path, flags, mode);
  if (fd >= 0) note_descriptor(fd);
  return fd;
}

static FILE *open_real_stream(const char *path, const char *mode, FILE *old) {
  return old ? REAL(freopen)(path, mode, old) : REAL(fopen)(path, mode);
}

static FILE *open_stream_at(const struct place *place, const char *mode, FILE *old, const void *caller) {
  int flags = flags_for_mode(mode);
  struct feed feed = present_feed(place->name);
  FILE *stream;
  if (is_file(feed) || (flags & O_CREAT && is_in_fed_folder(place->name))) {
    if (old) fflush(old);
    int fd = is_file(feed) ? open_fed_file(place, feed, flags) : REAL(openat)(AT_FDCWD, place->path, flags, 0666);
    if (fd < 0 && !is_file(feed)) fd = open_after_failure(place, flags);
    stream = stream_on(fd, mode, old);
  } else stream = open_real_stream(place->path, mode, old);
  if (is_file(feed)) count_hit(feed);
  else feed = (struct feed){.kind = FEED_NONE};
  note_opening(stream ? fileno(stream) : -1, place, feed, flags, caller);
  return stream;
}

/* libpcp_pmda saves the names of instances for good, and those of fed input must not join this machine's own. */
static int is_saving_instances(const char *path, const char *mode) {
  return inputs && !is_copy && path && mode[0] == 'w' && strstr(path, "/config/pmda/");
}

FILE *open_stream(const char *path, const char *mode, FILE *old, const void *caller) {
  struct place place;
  if (is_saving_instances(path, mode)) path = "/dev/null";
  int is_named = flags_for_mode(mode) >= 0 && find_place(&place, AT_FDCWD, path);
  FILE *stream = is_named ? open_stream_at(&place, mode, old, caller) : open_real_stream(path, mode, old);
  if (stream) note_descriptor(fileno(stream));
  return stream;
}

INTERPOSED int dup2(int fd, int copy) { return track_duplicate(fd, REAL(dup2)(fd, copy)); }

INTERPOSED int dup3(int fd, int copy, int flags) { return track_duplicate(fd, REAL(dup3)(fd, copy, flags)); }

/* On 64-bit machines, a pointer has room for each kind of third argument. */
INTERPOSED int fcntl(int fd, int command, ...) {
  va_list rest;
  va_start(rest, command);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  int result = REAL(fcntl)(fd, command, argument);
  return command == F_DUPFD || command == F_DUPFD_CLOEXEC ? track_duplicate(fd, result) : result;
}
ALSO_NAMED(fcntl, fcntl64);
