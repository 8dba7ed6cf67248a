/* Opening files. Only what is opened for reading alone is input. */
#include "files.h"
#include "../descriptors.h"
#include "board.h"
#include "interpose.h"
#include "journal.h"
#include "place.h"
#include "stand_in.h"
#include "tracked.h"
#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The argument after `flags`, where there is one. */
#define MODE_AFTER(flags)                                                                                              \
  __extension__({                                                                                                      \
    va_list rest;                                                                                                      \
    va_start(rest, flags);                                                                                             \
    int mode = (flags & O_CREAT) || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(rest, int) : 0;                          \
    va_end(rest);                                                                                                      \
    mode;                                                                                                              \
  })

static int fail_with(int error) {
  errno = error;
  return -1;
}

/* Afterwards `feed` is what stands behind the descriptor. */
static int open_place(const struct place *place, struct feed *feed, int flags, int mode) {
  count_hit(*feed);
  if (feed->kind == FEED_ERROR) return fail_with(feed->number);
  if (feed->kind == FEED_CONTENT || feed->kind == FEED_READ_ERROR) {
    return flags & O_DIRECTORY ? fail_with(ENOTDIR) : open_stand_in(*feed, flags);
  }
  int fd = REAL(openat)(place->folder, place->path, flags, mode);
  if (fd < 0 && is_folder(*feed)) return open_stand_in(*feed, flags);
  *feed = (struct feed){.kind = FEED_NONE};
  return fd;
}

static void note_opening(int fd, const char *name, struct feed feed, int flags, const void *caller) {
  if (fd < 0) {
    note((struct note){.kind = flags & O_DIRECTORY ? NOTE_FOLDER : NOTE_FILE, name, errno, .caller = caller});
    return;
  }
  track(fd, name, feed, caller);
  if (feed.kind == FEED_READ_ERROR) note((struct note){.kind = NOTE_UNREADABLE, name, feed.number, .caller = caller});
  else note_file(name, fd, caller);
}

int open_input(int folder, const char *path, int flags, int mode, const void *caller) {
  struct place place;
  int fd;
  if (find_place(&place, folder, path) && (flags & O_ACCMODE) == O_RDONLY) {
    struct feed feed = feed_at(place.name, NULL);
    fd = open_place(&place, &feed, flags, mode);
    note_opening(fd, place.name, feed, flags, caller);
  } else fd = REAL(openat)(place.folder, place.path, flags, mode);
  if (fd >= 0) note_descriptor(fd);
  return fd;
}

INTERPOSED int open(const char *path, int flags, ...) {
  return open_input(AT_FDCWD, path, flags, MODE_AFTER(flags), CALLER);
}
ALSO_NAMED(open, open64);

INTERPOSED int openat(int folder, const char *path, int flags, ...) {
  return open_input(folder, path, flags, MODE_AFTER(flags), CALLER);
}
ALSO_NAMED(openat, openat64);

INTERPOSED int __open_2(const char *path, int flags) { return open_input(AT_FDCWD, path, flags, 0, CALLER); }
ALSO_NAMED(__open_2, __open64_2);

INTERPOSED int __openat_2(int folder, const char *path, int flags) { return open_input(folder, path, flags, 0, CALLER); }
ALSO_NAMED(__openat_2, __openat64_2);

/* Opens `stream` anew if there is one. */
static FILE *open_real_stream(const char *path, const char *mode, FILE *stream) {
  return stream ? REAL(freopen)(path, mode, stream) : REAL(fopen)(path, mode);
}

static FILE *open_fed_stream(struct feed feed, const char *mode, FILE *old) {
  if (feed.kind == FEED_ERROR) {
    /* A failed freopen closes the stream. */
    if (old) REAL(freopen)("", mode, old);
    errno = feed.number;
    return NULL;
  }
  /* fdopen would refuse a stand-in that cannot be read. */
  int fd = open_stand_in(feed, O_CLOEXEC);
  FILE *stream = fd < 0 ? NULL : open_real_stream("/", mode, old);
  if (stream) put_in_place(fd, fileno(stream));
  if (fd >= 0) close(fd);
  return stream;
}

/* libpcp_pmda saves the names of instances for good, and those of fed input must not join this machine's own. */
static int is_saving_instances(const char *path, const char *mode) {
  return inputs && path && mode[0] == 'w' && strstr(path, "/config/pmda/");
}

static FILE *open_stream(const char *path, const char *mode, FILE *old, const void *caller) {
  struct place place;
  if (is_saving_instances(path, mode)) path = "/dev/null";
  int is_input = find_place(&place, AT_FDCWD, path) && mode[0] == 'r' && !strchr(mode, '+');
  struct feed feed = is_input ? feed_at(place.name, NULL) : (struct feed){.kind = FEED_NONE};
  if (feed.kind > FEED_READ_ERROR) feed = (struct feed){.kind = FEED_NONE};
  count_hit(feed);
  FILE *stream = feed.kind == FEED_NONE ? open_real_stream(path, mode, old) : open_fed_stream(feed, mode, old);
  if (is_input) note_opening(stream ? fileno(stream) : -1, place.name, feed, 0, caller);
  if (stream) note_descriptor(fileno(stream));
  return stream;
}

INTERPOSED FILE *fopen(const char *path, const char *mode) { return open_stream(path, mode, NULL, CALLER); }
ALSO_NAMED(fopen, fopen64);

INTERPOSED FILE *freopen(const char *path, const char *mode, FILE *old) { return open_stream(path, mode, old, CALLER); }
ALSO_NAMED(freopen, freopen64);
