#include "helper.h"
#include "../network/helpers.h"
#include "board.h"
#include "journal.h"
#include "redirection.h"
#include "stand_in.h"
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#define NOT_FOUND 127
#define CANNOT_RUN 126
#define BY_SIGNAL 128
#define CLOSED_DESCRIPTORS 1024
#define DEFAULT_PATH "/bin:/usr/bin"

static void append(char *name, const char *text) { strncat(name, text, PATH_MAX - 1 - strlen(name)); }

static int is_shell_command(char *const *words) {
  const char *program = basename(words[0]);
  int is_shell = strcmp(program, "sh") == 0 || strcmp(program, "bash") == 0;
  return is_shell && words[1] && strcmp(words[1], "-c") == 0 && words[2];
}

/* A feed names the whole command line, or the program with or without its folder. */
static struct feed feed_for(const char *name, const char *path) {
  size_t first_word = strcspn(name, " \t\n");
  const char *slash = memrchr(name, '/', first_word);
  const char *program = slash ? slash + 1 : name;
  struct feed feed = feed_named(ASPECT_PROGRAM, name, strlen(name));
  if (!feed.kind) feed = feed_named(ASPECT_PROGRAM, name, first_word);
  if (!feed.kind) feed = feed_named(ASPECT_PROGRAM, program, name + first_word - program);
  return feed.kind || !path ? feed : feed_named(ASPECT_PROGRAM, path, strlen(path));
}

static int error_running(const char *path) { return syscall(SYS_faccessat, AT_FDCWD, path, X_OK) == 0 ? 0 : errno; }

static int error_searching(const char *program) {
  const char *folders = getenv("PATH") ? getenv("PATH") : DEFAULT_PATH;
  for (size_t length; *folders; folders += length + (folders[length] == ':')) {
    char path[PATH_MAX] = "";
    length = strcspn(folders, ":");
    strncat(path, folders, length < PATH_MAX ? length : PATH_MAX - 1);
    if (length > 0) append(path, "/");
    append(path, program);
    if (error_running(path) == 0) return 0;
  }
  return ENOENT;
}

int identify(struct helper *helper, const char *path, char *const *words, int is_searched) {
  if (!inputs || !path || !words || !words[0]) return 0;
  helper->name[0] = '\0';
  helper->is_shell = is_shell_command(words);
  if (helper->is_shell) append(helper->name, words[2] + strspn(words[2], " \t\n"));
  for (int i = 0; !helper->is_shell && words[i]; i++) {
    if (i > 0) append(helper->name, " ");
    append(helper->name, words[i]);
  }
  helper->feed = feed_for(helper->name, helper->is_shell ? NULL : path);
  helper->is_offline = !may_use_network(helper->name);
  if (helper->feed.kind == FEED_NONE && !keeps_journal() && !helper->is_offline) return 0;
  count_hit(helper->feed);
  int error = helper->feed.kind == FEED_ERROR ? helper->feed.number : 0;
  if (helper->feed.kind == FEED_NONE) {
    error = is_searched && !strchr(path, '/') ? error_searching(path) : error_running(path);
  }
  /* With a shell in between, a missing program shows as the exit status, and not as a failed start. */
  if (error == 0 || (helper->is_shell && helper->feed.kind == FEED_ERROR)) return 1;
  note((struct note){.kind = NOTE_PROGRAM, helper->name, error});
  errno = error;
  return helper->feed.kind == FEED_NONE ? 0 : -1;
}

/* Closes descriptors and resets signal handlers, as an exec would have. The agent may be waiting for a pipe to close. */
static void reset_as_exec(int input, int output) {
  for (int fd = 0; fd < CLOSED_DESCRIPTORS; fd++) {
    if (fd != input && fd != output) syscall(SYS_close, fd);
  }
  struct sigaction action;
  for (int number = 1; number < NSIG; number++) {
    if (sigaction(number, NULL, &action) == 0 && action.sa_handler != SIG_IGN) signal(number, SIG_DFL);
  }
  signal(SIGCHLD, SIG_DFL);
}

static void pass_output(const struct helper *helper, int output, const char *data, size_t length) {
  note((struct note){NOTE_OUTPUT, helper->name, .number = getpid(), .data = data, length});
  if (output >= 0 && write_all(output, data, length) < 0) _exit(BY_SIGNAL + SIGPIPE);
}

static _Noreturn void finish(const struct helper *helper, int status) {
  note((struct note){NOTE_EXIT, helper->name, status, .number = getpid()});
  _exit(status);
}

static _Noreturn void play_feed(const struct helper *helper, int output) {
  struct feed feed = helper->feed;
  output = destination_of(helper->is_shell ? helper->name : "", output);
  reset_as_exec(-1, output);
  if (feed.kind == FEED_ERROR) finish(helper, feed.number == ENOENT ? NOT_FOUND : CANNOT_RUN);
  pass_output(helper, output, feed.data, feed.length);
  finish(helper, feed.number);
}

void act_as(const struct helper *helper, int output, pid_t (*start)(const void *), const void *argument) {
  note((struct note){NOTE_PROGRAM, helper->name, .number = getpid()});
  if (helper->feed.kind != FEED_NONE) play_feed(helper, output);
  if (helper->is_offline && !leave_network()) finish(helper, CANNOT_RUN);
  int ends[2];
  if (syscall(SYS_pipe2, ends, O_CLOEXEC) < 0) _exit(CANNOT_RUN);
  int to_agent = syscall(SYS_fcntl, output, F_DUPFD_CLOEXEC, 0);
  if (to_agent >= 0) put_in_place(ends[1], output);
  pid_t real = start(argument);
  reset_as_exec(ends[0], to_agent);
  char buffer[PIPE_BUF];
  for (ssize_t count; (count = syscall(SYS_read, ends[0], buffer, sizeof buffer)) > 0;) {
    pass_output(helper, to_agent, buffer, count);
  }
  int status;
  if (real < 0 || waitpid(real, &status, 0) < 0) finish(helper, NOT_FOUND);
  finish(helper, WIFEXITED(status) ? WEXITSTATUS(status) : BY_SIGNAL + WTERMSIG(status));
}
