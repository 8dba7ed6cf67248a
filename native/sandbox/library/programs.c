/* Starting helpers: the program may be a private file, and must load this library whatever environment it is given. */
#include "../view/locate.h"
#include "../view/opening.h"
#include "library.h"
#include <errno.h>
#include <spawn.h>
#include <stdatomic.h>
#include <string.h>
#include <unistd.h>

#define PRELOAD "LD_PRELOAD="
#define MAX_HELD_FILES 64
/* Above the numbers that file actions give out, and below the usual limit. */
#define LOWEST_HELD 300

typedef posix_spawn_file_actions_t file_actions;

struct start {
  const char *path;
  char *const *words, *const *variables;
  int is_searched;
  /* The rest is for posix_spawn. */
  int is_spawned;
  pid_t *pid;
  const file_actions *actions;
  const posix_spawnattr_t *attributes;
};

/* Returns an errno, or 0. */
static int start_as_given(const struct start *how, char *const *variables) {
  if (how->is_spawned) {
    __typeof__(posix_spawn) *spawn = how->is_searched ? REAL(posix_spawnp) : REAL(posix_spawn);
    return spawn(how->pid, how->path, how->actions, how->attributes, how->words, variables);
  }
  (how->is_searched ? REAL(execvpe) : REAL(execve))(how->path, how->words, variables);
  return errno;
}

static int start_with_library(const struct start *how) {
  const char *library = library_path(), *others = "";
  size_t count = 0, kept = 0;
  for (; how->variables && how->variables[count]; count++) {
    if (strncmp(how->variables[count], PRELOAD, strlen(PRELOAD)) == 0) others = how->variables[count] + strlen(PRELOAD);
  }
  if (strstr(others, library)) return start_as_given(how, how->variables);
  char *variables[count + 2], preload[strlen(PRELOAD) + strlen(others) + strlen(library) + 2];
  stpcpy(stpcpy(stpcpy(stpcpy(preload, PRELOAD), others), *others ? " " : ""), library);
  for (size_t i = 0; i < count; i++) {
    if (strncmp(how->variables[i], PRELOAD, strlen(PRELOAD)) != 0) variables[kept++] = how->variables[i];
  }
  variables[kept++] = preload;
  variables[kept] = NULL;
  return start_as_given(how, variables);
}

static int start_program(struct start how) {
  struct location at;
  const char *path = how.path;
  start_library();
  int is_path = path && (!how.is_searched || strchr(path, '/'));
  int result = is_path ? redirect(&at, AT_FDCWD, &path, 1) : 0;
  /* A real program keeps its spelling, which a script sees. */
  if (path == at.private_path) how.path = path;
  return result < 0 ? -result : start_with_library(&how);
}

int execute(const char *path, char *const *words, char *const *variables, int is_searched) {
  errno = start_program((struct start){.path = path, words, variables, is_searched});
  return -1;
}

INTERPOSED int posix_spawn(pid_t *pid, const char *path, const file_actions *actions, const posix_spawnattr_t *attributes,
                           char *const *words, char *const *variables) {
  return start_program((struct start){path, words, variables, 0, 1, pid, actions, attributes});
}

INTERPOSED int posix_spawnp(pid_t *pid, const char *path, const file_actions *actions,
                            const posix_spawnattr_t *attributes, char *const *words, char *const *variables) {
  return start_program((struct start){path, words, variables, 1, 1, pid, actions, attributes});
}

/* The C library would open a file action's path in the child, unseen by us. We open it at once, and hold it for as long
 * as the actions last. */
static struct {
  _Atomic(const file_actions *) actions;
  int fd;
} held[MAX_HELD_FILES];

static int hold(const file_actions *actions, int fd) {
  for (int i = 0; i < MAX_HELD_FILES; i++) {
    const file_actions *unclaimed = NULL;
    if (atomic_compare_exchange_strong(&held[i].actions, &unclaimed, actions)) return held[i].fd = fd;
  }
  KERNEL(close, fd);
  return -EMFILE;
}

INTERPOSED int posix_spawn_file_actions_addopen(file_actions *actions, int to, const char *path, int flags, mode_t mode) {
  start_library();
  int is_ours = flags & CHANGING_FLAGS || !is_unchanged(AT_FDCWD, path, 1);
  int opened = is_ours ? open_in_view(AT_FDCWD, path, flags | O_CLOEXEC, mode) : -1;
  int fd = opened < 0 ? -1 : KERNEL(fcntl, opened, F_DUPFD_CLOEXEC, LOWEST_HELD);
  if (opened >= 0) KERNEL(close, opened);
  if (fd >= 0 && hold(actions, fd) >= 0) return REAL(posix_spawn_file_actions_adddup2)(actions, fd, to);
  /* What we could not open must not be opened in earnest. An empty path makes the spawn fail. */
  return REAL(posix_spawn_file_actions_addopen)(actions, to, is_ours ? "" : path, flags, mode);
}

INTERPOSED int posix_spawn_file_actions_destroy(file_actions *actions) {
  for (int i = 0; i < MAX_HELD_FILES; i++) {
    if (held[i].actions != actions) continue;
    KERNEL(close, held[i].fd);
    held[i].actions = NULL;
  }
  return REAL(posix_spawn_file_actions_destroy)(actions);
}
