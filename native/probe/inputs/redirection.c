#include "redirection.h"
#include "interpose.h"
#include <fcntl.h>
#include <limits.h>
#include <string.h>
#include <unistd.h>

#define BLANKS " \t\n"
/* A word with one of these needs a shell to say what it means. */
#define EXPANDING "$`\\*?[~"

static struct stat agents_stdout;

void note_agents_stdout(void) { fstat(STDOUT_FILENO, &agents_stdout); }

static int is_agents_stdout(int fd) {
  struct stat status;
  return fstat(fd, &status) == 0 && status.st_dev == agents_stdout.st_dev && status.st_ino == agents_stdout.st_ino;
}

/* The `>` that redirects stdout in the last command of a list or pipeline, or NULL. */
static const char *last_redirection(const char *command) {
  const char *found = NULL;
  char quote = 0;
  for (const char *at = command; *at; at++) {
    char before = at > command ? at[-1] : ' ';
    if (*at == '\\' && quote != '\'' && at[1]) at++;
    else if (quote) quote = *at == quote ? 0 : quote;
    else if (*at == '"' || *at == '\'' || *at == '`') quote = *at;
    else if (*at == '>' && before != '>' && !(before >= '2' && before <= '9' && at - command > 1 && strchr(BLANKS, at[-2]))) found = at;
    else if (strchr("|;&", *at) && before != '>' && at[1] != '>' && at[strspn(at, "|;&" BLANKS)]) found = NULL;
  }
  return found;
}

/* Returns -1 unless the target is one word that means what it says. */
static int open_target(const char *redirection) {
  char path[PATH_MAX];
  int appends = redirection[1] == '>';
  const char *word = redirection + 1 + appends;
  word += strspn(word, BLANKS);
  char quote[] = {*word == '"' || *word == '\'' ? *word++ : '\0', '\0'};
  size_t length = strcspn(word, *quote ? quote : BLANKS "|;&<>()\"'");
  *(char *)mempcpy(path, word, length) = '\0';
  if (*quote != '\'' && strpbrk(path, EXPANDING)) return -1;
  return open_path(AT_FDCWD, path, O_WRONLY | O_CREAT | O_NONBLOCK | (appends ? O_APPEND : O_TRUNC), 0666, open_target);
}

int destination_of(const char *command, int output) {
  const char *redirection = last_redirection(command);
  int fd = redirection ? open_target(redirection) : output;
  /* That is where a daemon's PDUs go. The agent does not read it, so nothing there is input. */
  return fd >= 0 && is_agents_stdout(fd) ? -1 : fd;
}
