#include "stream_modes.h"
#include "../preload/preload.h"
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Bits of a stream's `_flags`, which glibc's ABI has fixed since its headers were public. */
enum { NO_READS = 0x4, NO_WRITES = 0x8, IS_APPENDING = 0x1000 };

static int has_letter(const char *mode, char letter) { return memchr(mode, letter, strcspn(mode, ",")) != NULL; }

int flags_for_mode(const char *mode) {
  if (!mode[0] || !strchr("rwa", mode[0])) return -1;
  int flags = mode[0] == 'r' ? 0 : O_CREAT | (mode[0] == 'w' ? O_TRUNC : O_APPEND);
  if (has_letter(mode, '+')) flags |= O_RDWR;
  else if (mode[0] != 'r') flags |= O_WRONLY;
  return flags | (has_letter(mode, 'x') ? O_EXCL : 0) | (has_letter(mode, 'e') ? O_CLOEXEC : 0);
}

/* freopen takes no descriptor, and fdopen refuses one that lacks a right. So the stream is opened for reading on a file
 * that is always there, and then given the descriptor and the mode. */
static FILE *move_into_stream(int fd, int flags, FILE *old) {
  FILE *stream = old ? REAL(freopen)("/dev/null", "r", old) : REAL(fopen)("/dev/null", "r");
  if (stream) {
    syscall(SYS_dup3, fd, fileno(stream), flags & O_CLOEXEC);
    if (flags & O_ACCMODE) stream->_flags &= ~NO_WRITES;
    if (flags & O_WRONLY) stream->_flags |= NO_READS;
    if (flags & O_APPEND) stream->_flags |= IS_APPENDING;
  }
  syscall(SYS_close, fd);
  return stream;
}

FILE *stream_on(int fd, const char *mode, FILE *old) {
  int error = errno, flags = flags_for_mode(mode);
  if (fd < 0) {
    /* A failed freopen closes the stream. */
    if (old) REAL(freopen)("", "r", old);
    errno = error;
    return NULL;
  }
  if (flags & O_APPEND && flags & O_WRONLY) syscall(SYS_lseek, fd, 0L, SEEK_END);
  FILE *stream = old ? NULL : fdopen(fd, mode);
  if (!stream && old && fileno(old) == fd) {
    /* The agent had closed the stream's descriptor, and `fd` has taken its number. */
    fd = fcntl(fd, F_DUPFD_CLOEXEC, 0);
  }
  if (!stream) stream = move_into_stream(fd, flags, old);
  if (stream) errno = error;
  return stream;
}
