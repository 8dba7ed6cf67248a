#include "stand_in.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Above what agents choose for themselves, and below the usual limit. */
#define LOWEST_OF_OURS 512
/* Any real folder will do in which nothing can be changed, should the agent reach it by a call that we do not see. */
#define INERT_FOLDER "/proc/fs"

int reopen(int fd, int flags) {
  char path[32];
  snprintf(path, sizeof path, "/proc/self/fd/%d", fd);
  return syscall(SYS_openat, AT_FDCWD, path, flags & (O_ACCMODE | O_APPEND | O_TRUNC | O_NONBLOCK | O_CLOEXEC));
}

int out_of_the_way(int fd) {
  int moved = fd < 0 ? -1 : syscall(SYS_fcntl, fd, F_DUPFD_CLOEXEC, LOWEST_OF_OURS);
  if (moved < 0) return fd;
  close(fd);
  return moved;
}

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

/* A descriptor whose reads fail in the kernel, since the C library's streams do not call our `read`. Reading address 0
 * of /proc/self/mem gives EIO. An agent that has changed its user may not open that, and gets a write-only file, whose
 * reads give EBADF. */
static int open_unreadable(int flags) {
  int fd = syscall(SYS_openat, AT_FDCWD, "/proc/self/mem", O_RDONLY | flags);
  if (fd >= 0 || (fd = open_memory((struct feed){.length = 0}, flags)) < 0) return fd;
  int for_writing = reopen(fd, O_WRONLY | O_CLOEXEC);
  if (for_writing < 0) return fd;
  put_in_place(for_writing, fd);
  close(for_writing);
  return fd;
}

static int open_inert_folder(int flags) {
  int fd = syscall(SYS_openat, AT_FDCWD, INERT_FOLDER, O_RDONLY | O_DIRECTORY | flags);
  return fd >= 0 || errno != ENOENT ? fd : syscall(SYS_openat, AT_FDCWD, "/proc", O_RDONLY | O_DIRECTORY | flags);
}

int open_stand_in(struct feed feed, int flags) {
  flags &= O_CLOEXEC;
  if (is_folder(feed)) return open_inert_folder(flags);
  if (feed.written) return reopen(feed.written, flags);
  return feed.kind == FEED_CONTENT ? open_memory(feed, flags) : open_unreadable(flags);
}

void put_in_place(int replacement, int old) {
  syscall(SYS_dup3, replacement, old, syscall(SYS_fcntl, old, F_GETFD) & FD_CLOEXEC ? O_CLOEXEC : 0);
}
