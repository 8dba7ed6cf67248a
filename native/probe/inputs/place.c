#include "place.h"
#include "board.h"
#include "tracked.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static struct {
  int is_stand_in, is_absolute;
  char fed_name[PATH_MAX];
} current;

void note_current_folder(const char *name, int is_stand_in, int is_relative) {
  strcpy(current.fed_name, name ? name : "");
  current.is_stand_in = is_stand_in;
  current.is_absolute = !is_relative;
}

const char *fed_current_folder(void) { return current.fed_name[0] ? current.fed_name : NULL; }

static void name_folder(int folder, const struct tracked *known, char *name) {
  char link[32];
  int error = errno;
  memset(name, 0, PATH_MAX);
  snprintf(link, sizeof link, "/proc/self/fd/%d", folder);
  if (known) strcpy(name, known->name);
  else if (folder == AT_FDCWD && fed_current_folder()) strcpy(name, current.fed_name);
  else if (folder == AT_FDCWD) syscall(SYS_getcwd, name, PATH_MAX);
  else syscall(SYS_readlinkat, AT_FDCWD, link, name, PATH_MAX - 1);
  errno = error;
}

/* Returns 0 if the name grows too long. */
static int append(char *name, size_t used, const char *path) {
  for (size_t length; *path; path += length + (path[length] == '/')) {
    length = strcspn(path, "/");
    if (length == 2 && path[0] == '.' && path[1] == '.') {
      while (used > 0 && name[--used] != '/') continue;
    } else if (length > 1 || (length == 1 && path[0] != '.')) {
      if (used + length + 2 > PATH_MAX) return 0;
      name[used++] = '/';
      memcpy(name + used, path, length);
      used += length;
    }
  }
  if (used == 0) name[used++] = '/';
  name[used] = '\0';
  return 1;
}

int find_place(struct place *place, int folder, const char *path) {
  place->folder = folder;
  place->path = path;
  place->is_relative = 0;
  if (!inputs || !path || !*path) return 0;
  if (*path == '/') return append(place->name, 0, path);
  const struct tracked *known = tracked(folder);
  name_folder(folder, known, place->name);
  if (place->name[0] != '/' || !append(place->name, place->name[1] ? strlen(place->name) : 0, path)) return 0;
  place->is_relative = known ? known->is_relative : folder == AT_FDCWD && !current.is_absolute;
  /* A path cannot be resolved from a stand-in. */
  if (known ? known->stamp != 0 : folder == AT_FDCWD && current.is_stand_in) place->path = place->name;
  return 1;
}
