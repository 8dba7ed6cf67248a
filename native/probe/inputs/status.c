/* Questions about a path that do not open it. */
#include "feeds.h"
#include "interpose.h"
#include "journal.h"
#include "place.h"
#include "written.h"
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <sys/sysmacros.h>
#include <unistd.h>

#define BLOCK_BYTES 512

/* The C library has had these functions only since 2.33. */
static int real_status(const struct place *place, struct stat *status, int flags) {
  return syscall(SYS_newfstatat, place->folder, place->path, status, flags);
}

static void make_up_status(struct stat *status, struct feed feed, mode_t mode) {
  *status = (struct stat){.st_ino = 1, .st_nlink = 1, .st_uid = geteuid(), .st_gid = getegid(), .st_blksize = 4096};
  status->st_mode = mode;
  status->st_mtim.tv_sec = feed.stamp;
}

static int fed_status(const struct place *place, struct feed feed, struct stat *status, int flags) {
  struct stat written;
  int result = real_status(place, status, flags);
  if (feed.kind == FEED_NONE) return result;
  /* A file that is forbidden can still be seen. */
  if (feed.kind == FEED_ERROR && feed.number != EACCES) return fail_with(feed.number);
  mode_t mode = is_folder(feed) ? S_IFDIR | 0755 : S_IFREG | 0644;
  if (feed.kind == FEED_PRESENT) mode = feed.number;
  if (feed.kind == FEED_CONTENT && result == 0 && !S_ISREG(status->st_mode)) result = -1;
  if (result < 0) make_up_status(status, feed, mode);
  if (feed.kind == FEED_PRESENT || feed.kind == FEED_MORE_ENTRIES) return 0;
  /* Many agents read a file again only when its time has changed. */
  status->st_mtim = status->st_ctim = (struct timespec){feed.stamp, 0};
  if (feed.kind != FEED_CONTENT) return 0;
  if (feed.written && fstat(feed.written, &written) == 0) status->st_mtim = status->st_ctim = written.st_mtim;
  status->st_size = feed.length;
  status->st_blocks = (feed.length + BLOCK_BYTES - 1) / BLOCK_BYTES;
  return 0;
}

static void note_look(const struct place *place, int result, mode_t mode, const void *caller) {
  note((struct note){NOTE_LOOK, place->name, result < 0 ? errno : 0, mode, caller, .is_relative = place->is_relative});
}

int status_of(int folder, const char *path, struct stat *status, int flags, const void *caller) {
  struct place place;
  if (!find_place(&place, folder, path)) return real_status(&place, status, flags);
  struct feed link = feed_named(ASPECT_LINK, place.name, strlen(place.name));
  if (flags & AT_SYMLINK_NOFOLLOW && link.kind == FEED_CONTENT) {
    make_up_status(status, link, S_IFLNK | 0777);
    status->st_size = link.length;
    return 0;
  }
  struct feed feed = present_feed(place.name);
  int result = fed_status(&place, feed, status, flags);
  if (result < 0) count_hit(feed);
  note_look(&place, result, result < 0 ? 0 : status->st_mode, caller);
  return result;
}

static struct statx_timestamp timestamp_of(struct timespec time) {
  return (struct statx_timestamp){.tv_sec = time.tv_sec, .tv_nsec = time.tv_nsec};
}

static struct statx extended(const struct stat *status) {
  return (struct statx){
      .stx_mask = STATX_BASIC_STATS, .stx_blksize = status->st_blksize, .stx_nlink = status->st_nlink,
      .stx_uid = status->st_uid, .stx_gid = status->st_gid, .stx_mode = status->st_mode, .stx_ino = status->st_ino,
      .stx_size = status->st_size, .stx_blocks = status->st_blocks, .stx_atime = timestamp_of(status->st_atim),
      .stx_ctime = timestamp_of(status->st_ctim), .stx_mtime = timestamp_of(status->st_mtim),
      .stx_dev_major = major(status->st_dev), .stx_dev_minor = minor(status->st_dev)};
}

int extended_status_of(int folder, const char *path, int flags, unsigned mask, struct statx *status, const void *caller) {
  struct place place;
  struct stat plain;
  if (!find_place(&place, folder, path)) return REAL(statx)(folder, path, flags, mask, status);
  if (status_of(folder, path, &plain, flags & ~AT_STATX_SYNC_TYPE, caller) < 0) return -1;
  if (present_feed(place.name).kind == FEED_NONE) return REAL(statx)(folder, place.path, flags, mask, status);
  *status = extended(&plain);
  return 0;
}

int check_access(int folder, const char *path, int wanted, int flags, const void *caller) {
  struct place place;
  if (!find_place(&place, folder, path)) return REAL(faccessat)(folder, path, wanted, flags);
  struct feed feed = present_feed(place.name);
  int is_seen_anyway = feed.number == EACCES && wanted == F_OK;
  int result = 0;
  if (feed.kind == FEED_ERROR && !is_seen_anyway) result = fail_with(feed.number);
  else if (feed.kind == FEED_NONE || (wanted & W_OK && feed.kind == FEED_PRESENT)) result = REAL(faccessat)(place.folder, place.path, wanted, flags);
  if (result < 0) count_hit(feed);
  /* A refusal to write or to run it is left out of the journal, since reading it may still work. */
  if (result == 0 || errno == ENOENT || wanted == R_OK) note_look(&place, result, 0, caller);
  return result;
}

/* What a feed says of this aspect, or else an error that stands for the whole path. */
static struct feed answer_for(enum aspect aspect, const char *name) {
  struct feed answer = feed_named(aspect, name, strlen(name));
  struct feed whole = feed_at(name, NULL);
  int is_lost = whole.kind == FEED_ERROR && (answer.kind == FEED_NONE || whole.is_first_layer);
  count_hit(is_lost ? whole : answer);
  return is_lost ? whole : answer;
}

ssize_t read_link(int folder, const char *path, char *target, size_t room, const void *caller) {
  struct place place;
  if (!find_place(&place, folder, path)) return REAL(readlinkat)(folder, path, target, room);
  struct feed feed = answer_for(ASPECT_LINK, place.name);
  ssize_t length = feed.length < room ? feed.length : room;
  if (feed.kind == FEED_CONTENT) memcpy(target, feed.data, length);
  else if (feed.kind == FEED_ERROR) length = fail_with(feed.number);
  else length = REAL(readlinkat)(place.folder, place.path, target, room);
  note((struct note){NOTE_LINK, place.name, length < 0 ? errno : 0, 0, caller, target, length < 0 ? 0 : length,
                     place.is_relative});
  return length;
}

/* With `resolved`, the result goes there. Without, the agent frees it. */
static char *return_path(const char *path, size_t length, char *resolved) {
  if (!resolved) return strndup(path, length);
  length = length < PATH_MAX ? length : PATH_MAX - 1;
  resolved[length] = '\0';
  return memcpy(resolved, path, length);
}

/* By name alone, the loader may find the oldest realpath, which needs a buffer. */
static char *real_path_of(const char *path, char *resolved) {
  return resolved ? REAL(realpath)(path, resolved) : REAL(canonicalize_file_name)(path);
}

static char *fed_path_of(const struct place *place, char *resolved) {
  char followed[PATH_MAX];
  struct feed feed = answer_for(ASPECT_REAL_PATH, place->name);
  if (feed.kind == FEED_CONTENT) return return_path(feed.data, feed.length, resolved);
  if (feed.kind == FEED_ERROR) {
    errno = feed.number;
    return NULL;
  }
  feed = feed_at(place->name, followed);
  if (*followed) return return_path(followed, strlen(followed), resolved);
  char *real = real_path_of(place->path, resolved);
  return real || feed.kind == FEED_NONE ? real : return_path(place->name, strlen(place->name), resolved);
}

char *resolve_path(const char *path, char *resolved, const void *caller) {
  struct place place;
  if (!find_place(&place, AT_FDCWD, path)) return real_path_of(path, resolved);
  char *found = fed_path_of(&place, resolved);
  note((struct note){NOTE_REAL_PATH, place.name, found ? 0 : errno, 0, caller, found, found ? strlen(found) : 0,
                     place.is_relative});
  return found;
}
