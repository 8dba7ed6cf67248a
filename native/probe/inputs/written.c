#include "written.h"
#include "interpose.h"
#include "stand_in.h"
#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MAX_WRITTEN_FILES 1024
#define REMOVED -1

struct written_file {
  /* That of the feed which was written to. */
  uint32_t stamp;
  /* A file in memory, REMOVED, or 0 while it is neither. */
  int fd;
  ino_t inode;
  char name[PATH_MAX];
};

static struct written_file *_Atomic files;
static _Atomic int file_count;

static struct written_file *file_named(const char *name) {
  for (int i = 0; i < file_count && i < MAX_WRITTEN_FILES; i++) {
    if (strcmp(files[i].name, name) == 0) return &files[i];
  }
  return NULL;
}

static struct written_file *add_file(const char *name) {
  size_t size = MAX_WRITTEN_FILES * sizeof *files;
  if (!files) {
    struct written_file *room = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    struct written_file *none = NULL;
    if (room == MAP_FAILED) return NULL;
    if (!atomic_compare_exchange_strong(&files, &none, room)) munmap(room, size);
  }
  int index = file_count++;
  if (index >= MAX_WRITTEN_FILES) return NULL;
  strcpy(files[index].name, name);
  return &files[index];
}

/* The agent may have closed descriptors that are not its own. */
static int is_held(const struct written_file *file, struct stat *status) {
  return file->fd > 0 && fstat(file->fd, status) == 0 && status->st_ino == file->inode;
}

struct feed present_feed(const char *name) {
  struct stat status;
  struct feed feed = feed_at(name, NULL);
  const struct written_file *file = file_named(name);
  if (!file || file->stamp != feed.stamp) return feed;
  struct feed own = {.stamp = feed.stamp, .is_first_layer = feed.is_first_layer};
  if (file->fd == REMOVED) {
    own.kind = FEED_ERROR;
    own.number = ENOENT;
  } else if (is_held(file, &status)) {
    own.kind = FEED_CONTENT;
    own.length = status.st_size;
    own.written = file->fd;
  }
  return own.kind == FEED_NONE ? feed : own;
}

/* Takes over `fd`, which may be REMOVED. */
static int replace_content(const char *name, int fd) {
  struct stat status;
  struct written_file *file = file_named(name);
  if (!file && !(file = add_file(name))) {
    if (fd != REMOVED) close(fd);
    return fail_with(ENOSPC);
  }
  if (is_held(file, &status)) close(file->fd);
  file->stamp = feed_at(name, NULL).stamp;
  file->fd = fd;
  if (fd != REMOVED && fstat(fd, &status) == 0) file->inode = status.st_ino;
  return 0;
}

static int start_writing(const char *name, struct feed feed) {
  if (feed.kind != FEED_CONTENT) feed = (struct feed){.kind = FEED_CONTENT, .stamp = feed.stamp};
  int fd = out_of_the_way(open_stand_in(feed, O_CLOEXEC));
  return fd < 0 ? -1 : replace_content(name, fd);
}

int open_for_writing(const char *name, int flags) {
  struct feed feed = present_feed(name);
  int is_absent = feed.kind == FEED_NONE || (feed.kind == FEED_ERROR && feed.number == ENOENT);
  if (is_absent && !(flags & O_CREAT)) return fail_with(ENOENT);
  if (!is_absent && feed.kind == FEED_ERROR) return fail_with(feed.number);
  if (!is_absent && flags & O_CREAT && flags & O_EXCL) return fail_with(EEXIST);
  if (feed.kind == FEED_READ_ERROR && flags & O_RDWR && !(flags & O_TRUNC)) return open_stand_in(feed, flags);
  if (!feed.written && start_writing(name, feed) < 0) return -1;
  return reopen(present_feed(name).written, flags);
}

int remove_fed_file(const char *name) {
  struct feed feed = present_feed(name);
  return feed.kind == FEED_ERROR ? fail_with(feed.number) : replace_content(name, REMOVED);
}
