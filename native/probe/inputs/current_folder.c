/* The agent may enter a folder that only a feed has. */
#include "board.h"
#include "interpose.h"
#include "journal.h"
#include "place.h"
#include "stand_in.h"
#include "tracked.h"
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static int enter_stand_in(struct feed feed) {
  int fd = open_stand_in(feed, O_CLOEXEC);
  int result = fd < 0 ? -1 : REAL(fchdir)(fd);
  if (fd >= 0) close(fd);
  return result;
}

INTERPOSED int chdir(const char *path) {
  struct place place;
  if (!find_place(&place, AT_FDCWD, path)) return REAL(chdir)(path);
  struct feed feed = feed_at(place.name, NULL);
  if (is_file(feed)) count_hit(feed);
  int result = is_file(feed) ? fail_with(feed.kind == FEED_ERROR ? feed.number : ENOTDIR) : REAL(chdir)(place.path);
  int is_stand_in = result < 0 && is_folder(feed);
  if (is_stand_in) result = enter_stand_in(feed);
  note((struct note){NOTE_LOOK, place.name, result < 0 ? errno : 0, S_IFDIR | 0755, CALLER, .is_relative = place.is_relative});
  if (result == 0) note_current_folder(is_folder(feed) ? place.name : NULL, is_stand_in, place.is_relative);
  return result;
}

INTERPOSED int fchdir(int fd) {
  int result = REAL(fchdir)(fd);
  if (result < 0 || !inputs) return result;
  const struct tracked *folder = tracked(fd);
  int is_fed = folder && (folder->stamp || is_folder(feed_at(folder->name, NULL)));
  note_current_folder(is_fed ? folder->name : NULL, is_fed && folder->stamp, !folder || folder->is_relative);
  return 0;
}

static char *current_folder(char *buffer, size_t size) {
  const char *name = fed_current_folder();
  if (!name) return REAL(getcwd)(buffer, size);
  if (!buffer && size == 0) return strdup(name);
  if (strlen(name) >= size) {
    errno = ERANGE;
    return NULL;
  }
  if (!buffer) buffer = malloc(size);
  return buffer ? strcpy(buffer, name) : NULL;
}

INTERPOSED char *getcwd(char *buffer, size_t size) { return current_folder(buffer, size); }

INTERPOSED char *__getcwd_chk(char *buffer, size_t size, size_t room) {
  return size > room ? REAL(__getcwd_chk)(buffer, size, room) : current_folder(buffer, size);
}

INTERPOSED char *get_current_dir_name(void) { return fed_current_folder() ? current_folder(NULL, 0) : REAL(get_current_dir_name)(); }
