/* Files that the agent keeps open, to read them again or to follow their growth. */
#include "../network/timeouts.h"
#include "board.h"
#include "interpose.h"
#include "journal.h"
#include "tracked.h"
#include <errno.h>
#include <stdio.h>
#include <stdio_ext.h>
#include <sys/socket.h>
#include <unistd.h>

/* NULL for a descriptor that is no input. */
static struct tracked *use(int fd) {
  if (!inputs) return NULL;
  follow_feeds();
  struct tracked *file = tracked(fd);
  if (!file || file->is_folder || file->epoch == inputs->epoch) return file;
  file->epoch = inputs->epoch;
  note_content(file, fd);
  return file;
}

static int is_unreadable(int fd) {
  struct tracked *file = use(fd);
  if (file && file->read_error) errno = file->read_error;
  return file && file->read_error;
}

/* The read may have brought a request, and new feeds with it. They go behind the open files now, since we do not see
 * the reads of the C library's streams. */
static ssize_t after_reading(ssize_t count) {
  if (inputs) follow_feeds();
  return count;
}

INTERPOSED ssize_t read(int fd, void *buffer, size_t length) {
  return is_unreadable(fd) || !await_input(fd, 0) ? -1 : after_reading(REAL(read)(fd, buffer, length));
}

INTERPOSED ssize_t recv(int fd, void *buffer, size_t length, int flags) {
  return await_input(fd, flags) ? after_reading(REAL(recv)(fd, buffer, length, flags)) : -1;
}

INTERPOSED ssize_t __read_chk(int fd, void *buffer, size_t length, size_t room) {
  return is_unreadable(fd) || !await_input(fd, 0) ? -1 : after_reading(REAL(__read_chk)(fd, buffer, length, room));
}

INTERPOSED ssize_t pread(int fd, void *buffer, size_t length, off_t offset) {
  return is_unreadable(fd) ? -1 : REAL(pread)(fd, buffer, length, offset);
}
ALSO_NAMED(pread, pread64);

INTERPOSED ssize_t __pread_chk(int fd, void *buffer, size_t length, off_t offset, size_t room) {
  return is_unreadable(fd) ? -1 : REAL(__pread_chk)(fd, buffer, length, offset, room);
}
ALSO_NAMED(__pread_chk, __pread64_chk);

INTERPOSED off_t lseek(int fd, off_t offset, int whence) {
  struct tracked *file = use(fd);
  /* The kernel cannot find the end of what stands in for an unreadable file. */
  return REAL(lseek)(fd, offset, file && file->read_error && whence == SEEK_END ? SEEK_SET : whence);
}
ALSO_NAMED(lseek, lseek64);

/* A seek within a stream's buffer would give the old bytes again. */
static void use_stream(FILE *stream) {
  struct tracked *file = inputs && stream ? use(fileno(stream)) : NULL;
  if (!file || !file->was_replaced) return;
  file->was_replaced = 0;
  int error = errno;
  __fpurge(stream);
  fflush(stream);
  errno = error;
}

INTERPOSED void rewind(FILE *stream) {
  use_stream(stream);
  REAL(rewind)(stream);
}

INTERPOSED int fseek(FILE *stream, long offset, int whence) {
  use_stream(stream);
  return REAL(fseek)(stream, offset, whence);
}
ALSO_NAMED(fseek, fseeko);
ALSO_NAMED(fseek, fseeko64);

INTERPOSED int fsetpos(FILE *stream, const fpos_t *position) {
  use_stream(stream);
  return REAL(fsetpos)(stream, position);
}
ALSO_NAMED(fsetpos, fsetpos64);
