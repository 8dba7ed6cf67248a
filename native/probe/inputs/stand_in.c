#include "stand_in.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

int write_all(int fd, const char *data, size_t length) {
  while (length > 0) {
    ssize_t count = write(fd, data, length);
    if (count < 0 && errno != EINTR) return -1;
    if (count < 0) continue;
    data += count;
    length -= count;
  }
  return 0;
}

static int open_memory(struct feed feed, int flags) {
  int fd = syscall(SYS_memfd_create, "dbpmda-feed", flags & O_CLOEXEC ? MFD_CLOEXEC : 0);
  if (fd < 0) return -1;
  if (write_all(fd, feed.data, feed.length) < 0) {
    close(fd);
    return -1;
  }
  syscall(SYS_lseek, fd, 0L, SEEK_SET);
  futimens(fd, (struct timespec[]){{feed.stamp, 0}, {feed.stamp, 0}});
  return fd;
}

/* The C library's streams read without calling `read`, so the kernel must refuse. It does with EIO at the start of our
 * memory. An agent that has changed its user may not open that, and gets EBADF from a file that is open for writing. */
static int open_unreadable(int flags) {
  int fd = syscall(SYS_openat, AT_FDCWD, "/proc/self/mem", O_RDONLY | flags);
  if (fd >= 0 || (fd = open_memory((struct feed){.length = 0}, flags)) < 0) return fd;
  char path[32];
  snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
  int for_writing = syscall(SYS_openat, AT_FDCWD, path, O_WRONLY | O_CLOEXEC);
  if (for_writing < 0) return fd;
  put_in_place(for_writing, fd);
  close(for_writing);
  return fd;
}

int open_stand_in(struct feed feed, int flags) {
  flags &= O_CLOEXEC;
  if (is_folder(feed)) return syscall(SYS_openat, AT_FDCWD, "/", O_RDONLY | O_DIRECTORY | flags);
  return feed.kind == FEED_CONTENT ? open_memory(feed, flags) : open_unreadable(flags);
}

void put_in_place(int replacement, int old) {
  syscall(SYS_dup3, replacement, old, fcntl(old, F_GETFD) & FD_CLOEXEC ? O_CLOEXEC : 0);
}
