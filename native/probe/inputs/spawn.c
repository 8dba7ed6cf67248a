/* Programs that the C library starts for the agent, without calling our exec. */
#include "../descriptors.h"
#include "../network/helpers.h"
#include "board.h"
#include "helper.h"
#include "interpose.h"
#include "stand_in.h"
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define SHELL "/bin/sh"
#define MAX_PIPED 1024

typedef posix_spawn_file_actions_t file_actions;

struct spawning {
  const char *path;
  const file_actions *actions;
  const posix_spawnattr_t *attributes;
  char *const *words, *const *variables;
  int is_searched;
};

/* File actions cannot be read back, so we remember where the last that were made send stdout. */
static __thread __attribute__((tls_model("initial-exec"))) struct {
  const file_actions *actions;
  int output;
} redirection;

/* By descriptor, the process behind each stream of our own popen. */
static struct {
  FILE *stream;
  pid_t pid;
} piped[MAX_PIPED];

INTERPOSED int posix_spawn_file_actions_init(file_actions *actions) {
  if (redirection.actions == actions) redirection.actions = NULL;
  return REAL(posix_spawn_file_actions_init)(actions);
}

INTERPOSED int posix_spawn_file_actions_adddup2(file_actions *actions, int from, int to) {
  if (to == STDOUT_FILENO) {
    redirection.actions = actions;
    redirection.output = from;
  }
  return REAL(posix_spawn_file_actions_adddup2)(actions, from, to);
}

static int spawn_real(pid_t *pid, const struct spawning *how) {
  __typeof__(posix_spawn) *real = how->is_searched ? REAL(posix_spawnp) : REAL(posix_spawn);
  return real(pid, how->path, how->actions, how->attributes, how->words, how->variables);
}

static pid_t start_real(const void *how) {
  pid_t pid;
  return spawn_real(&pid, how) == 0 ? pid : -1;
}

static int spawn(pid_t *pid, struct spawning how) {
  struct helper helper;
  int verdict = identify(&helper, how.path, how.words, how.is_searched);
  if (verdict <= 0) return verdict < 0 ? errno : spawn_real(pid, &how);
  pid_t child = fork();
  if (child < 0) return errno;
  int is_redirected = how.actions && how.actions == redirection.actions;
  if (child == 0) act_as(&helper, is_redirected ? redirection.output : -1, start_real, &how);
  if (pid) *pid = child;
  return 0;
}

INTERPOSED int posix_spawn(pid_t *pid, const char *path, const file_actions *actions, const posix_spawnattr_t *attributes,
                           char *const *words, char *const *variables) {
  return spawn(pid, (struct spawning){path, actions, attributes, words, variables, 0});
}

INTERPOSED int posix_spawnp(pid_t *pid, const char *path, const file_actions *actions,
                            const posix_spawnattr_t *attributes, char *const *words, char *const *variables) {
  return spawn(pid, (struct spawning){path, actions, attributes, words, variables, 1});
}

/* Returns the pid, -1 if it failed, or 0 if the C library may run the command. `output` becomes its stdout. */
static pid_t start_shell(const char *command, int output) {
  struct helper helper;
  char *words[] = {"sh", "-c", (char *)command, NULL};
  if (identify(&helper, SHELL, words, 0) <= 0) return 0;
  pid_t child = fork();
  if (child != 0) return child;
  if (output != STDOUT_FILENO) put_in_place(output, STDOUT_FILENO);
  act_as(&helper, STDOUT_FILENO, start_real, &(struct spawning){SHELL, NULL, NULL, words, environ, 0});
}

static int wait_for(pid_t pid) {
  int status;
  while (waitpid(pid, &status, 0) < 0) {
    if (errno != EINTR) return -1;
  }
  return status;
}

INTERPOSED int system(const char *command) {
  pid_t pid = command ? start_shell(command, STDOUT_FILENO) : 0;
  if (pid == 0) return REAL(system)(command);
  return pid < 0 ? -1 : wait_for(pid);
}

static int piped_index(FILE *stream) {
  int error = errno;
  int fd = inputs && stream ? fileno(stream) : -1;
  errno = error;
  return fd >= 0 && fd < MAX_PIPED && piped[fd].stream == stream ? fd : -1;
}

static FILE *open_real_pipe(const char *command, const char *mode) {
  /* The C library would start it where we cannot take the network away. */
  if (inputs && !may_use_network(command + strspn(command, " \t\n"))) {
    errno = EACCES;
    return NULL;
  }
  return REAL(popen)(command, mode);
}

static FILE *open_pipe(const char *command, const char *mode) {
  int ends[2];
  if (!inputs || mode[0] != 'r' || syscall(SYS_pipe2, ends, O_CLOEXEC) < 0) return open_real_pipe(command, mode);
  pid_t pid = ends[0] < MAX_PIPED ? start_shell(command, ends[1]) : 0;
  FILE *stream = pid > 0 ? fdopen(ends[0], "r") : NULL;
  close(ends[1]);
  if (!stream) {
    close(ends[0]);
    return pid == 0 ? open_real_pipe(command, mode) : NULL;
  }
  piped[ends[0]].stream = stream;
  piped[ends[0]].pid = pid;
  return stream;
}

INTERPOSED FILE *popen(const char *command, const char *mode) {
  FILE *stream = open_pipe(command, mode);
  if (stream) note_descriptor(fileno(stream));
  return stream;
}

static int close_pipe(FILE *stream, int index) {
  pid_t pid = piped[index].pid;
  piped[index].stream = NULL;
  REAL(fclose)(stream);
  return wait_for(pid);
}

INTERPOSED int pclose(FILE *stream) {
  int index = piped_index(stream);
  return index < 0 ? REAL(pclose)(stream) : close_pipe(stream, index);
}

/* In glibc, this too waits for the process behind a stream from popen. */
INTERPOSED int fclose(FILE *stream) {
  int index = piped_index(stream);
  return index < 0 ? REAL(fclose)(stream) : close_pipe(stream, index);
}
