#include "tracked.h"
#include "board.h"
#include "stand_in.h"
#include "written.h"
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MAX_DESCRIPTORS 16384

static struct tracked *slots;
static _Atomic int slots_used;
static _Atomic uint32_t followed_generation;

int start_tracking(void) {
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE;
  slots = mmap(NULL, MAX_DESCRIPTORS * sizeof *slots, PROT_READ | PROT_WRITE, flags, -1, 0);
  return slots != MAP_FAILED;
}

struct tracked *last_tracked(int fd) { return inputs && fd >= 0 && fd < slots_used ? &slots[fd] : NULL; }

static void unpark(struct tracked *file) {
  if (file->parked) close(file->parked);
  file->parked = 0;
}

static void describe(struct tracked *file, int fd, struct feed feed) {
  struct stat status = {0};
  file->is_open = fstat(fd, &status) == 0;
  file->is_folder = S_ISDIR(status.st_mode);
  file->device = status.st_dev;
  file->inode = status.st_ino;
  file->stamp = feed.stamp;
  file->read_error = feed.kind == FEED_ERROR || feed.kind == FEED_READ_ERROR ? feed.number : 0;
}

struct tracked *track(int fd, const char *name, struct feed feed, int flags, const void *opener) {
  if (fd >= MAX_DESCRIPTORS) return NULL;
  struct tracked *file = &slots[fd];
  unpark(file);
  strcpy(file->name, name);
  file->flags = flags;
  file->is_input = file->is_relative = 0;
  file->opener = opener;
  file->epoch = inputs->epoch;
  file->was_replaced = 0;
  describe(file, fd, feed);
  for (int used = slots_used; used <= fd && !atomic_compare_exchange_weak(&slots_used, &used, fd + 1);) continue;
  return file;
}

int track_duplicate(int fd, int copy) {
  const struct tracked *file = copy >= 0 && copy != fd ? tracked(fd) : NULL;
  struct tracked *twin = file ? track(copy, file->name, (struct feed){.stamp = file->stamp}, file->flags, file->opener) : NULL;
  if (!twin) return copy;
  twin->read_error = file->read_error;
  twin->is_input = file->is_input;
  twin->is_relative = file->is_relative;
  return copy;
}

struct tracked *tracked(int fd) {
  struct tracked *file = last_tracked(fd);
  if (!file || !file->is_open) return NULL;
  int error = errno;
  struct stat status;
  file->is_open = fstat(fd, &status) == 0 && status.st_dev == file->device && status.st_ino == file->inode;
  if (!file->is_open) unpark(file);
  errno = error;
  return file->is_open ? file : NULL;
}

static int open_fed_successor(const struct tracked *file, struct feed feed) {
  int flags = (file->flags & (O_ACCMODE | O_APPEND)) | O_CLOEXEC;
  int fd = flags & O_ACCMODE ? open_for_writing(file->name, flags) : -1;
  return fd < 0 ? open_stand_in(feed, flags) : fd;
}

/* The agent may have lost the right to open the real file again, so that is kept open under another number. */
static int open_successor(struct tracked *file, int fd, struct feed *feed) {
  if (feed->kind != FEED_NONE) {
    int parked = file->stamp ? -1 : out_of_the_way(syscall(SYS_fcntl, fd, F_DUPFD_CLOEXEC, 0));
    if (parked > 0) file->parked = parked;
    return open_fed_successor(file, *feed);
  }
  int real = file->parked, flags = (file->flags & (O_ACCMODE | O_APPEND)) | O_CLOEXEC | O_NONBLOCK;
  file->parked = 0;
  if (real || (real = syscall(SYS_openat, AT_FDCWD, file->name, flags)) >= 0) return real;
  *feed = (struct feed){.kind = FEED_ERROR, .number = errno, .stamp = UINT32_MAX};
  return open_stand_in(*feed, O_CLOEXEC);
}

static void follow_feed(struct tracked *file, int fd) {
  struct feed feed = present_feed(file->name);
  if (!is_file(feed)) feed = (struct feed){.kind = FEED_NONE};
  if (feed.stamp == file->stamp) return;
  int successor = open_successor(file, fd, &feed);
  if (successor < 0) return;
  put_in_place(successor, fd);
  close(successor);
  describe(file, fd, feed);
  file->was_replaced = 1;
  count_hit(feed);
}

void follow_feeds(void) {
  uint32_t generation = inputs->generation;
  if (generation == followed_generation || atomic_exchange(&followed_generation, generation) == generation) return;
  int error = errno;
  for (int fd = 0; fd < slots_used; fd++) {
    struct tracked *file = tracked(fd);
    if (file && !file->is_folder) follow_feed(file, fd);
  }
  errno = error;
}
