/* Programs that the agent starts by fork and exec, as libpcp, Python and Perl do. */
#include "board.h"
#include "helper.h"
#include "interpose.h"
#include <stdarg.h>
#include <unistd.h>

#define NOT_FOUND 127

struct execution {
  const char *path;
  char *const *words, *const *variables;
  int is_searched;
};

/* After a vfork the agent would stand still until we had acted the whole helper, and so never read its output. */
INTERPOSED pid_t vfork(void) { return fork(); }

static int execute_real(const struct execution *how) {
  if (how->is_searched) return REAL(execvpe)(how->path, how->words, how->variables);
  return REAL(execve)(how->path, how->words, how->variables);
}

static pid_t start_real(const void *how) {
  pid_t pid = fork();
  if (pid != 0) return pid;
  execute_real(how);
  _exit(NOT_FOUND);
}

static int execute(struct execution how) {
  struct helper helper;
  /* A wrapper that turns into the agent has not forked. */
  int verdict = is_agent() ? 0 : identify(&helper, how.path, how.words, how.is_searched);
  if (verdict > 0) act_as(&helper, STDOUT_FILENO, start_real, &how);
  if (verdict < 0) return -1;
  /* The next program may be closed to us. If not, it counts itself. */
  int is_leaving = inputs && is_agent();
  if (is_leaving) inputs->entries--;
  int result = execute_real(&how);
  if (is_leaving) inputs->entries++;
  return result;
}

INTERPOSED int execve(const char *path, char *const *words, char *const *variables) {
  return execute((struct execution){path, words, variables, 0});
}

INTERPOSED int execvpe(const char *path, char *const *words, char *const *variables) {
  return execute((struct execution){path, words, variables, 1});
}

INTERPOSED int execv(const char *path, char *const *words) { return execute((struct execution){path, words, environ, 0}); }

INTERPOSED int execvp(const char *path, char *const *words) { return execute((struct execution){path, words, environ, 1}); }

enum list_form { PLAIN, SEARCHED, WITH_VARIABLES };

static int execute_list(enum list_form form, const char *path, const char *first, va_list rest) {
  va_list counted;
  size_t count = 1;
  va_copy(counted, rest);
  while (va_arg(counted, char *)) count++;
  va_end(counted);
  char *words[count + 1];
  words[0] = (char *)first;
  for (size_t i = 1; i <= count; i++) words[i] = va_arg(rest, char *);
  char **variables = form == WITH_VARIABLES ? va_arg(rest, char **) : environ;
  return execute((struct execution){path, words, variables, form == SEARCHED});
}

#define EXECUTE_LIST(name, form)                                                                                       \
  INTERPOSED int name(const char *path, const char *first, ...) {                                                      \
    va_list rest;                                                                                                      \
    va_start(rest, first);                                                                                             \
    int result = execute_list(form, path, first, rest);                                                                \
    va_end(rest);                                                                                                      \
    return result;                                                                                                     \
  }

EXECUTE_LIST(execl, PLAIN)
EXECUTE_LIST(execlp, SEARCHED)
EXECUTE_LIST(execle, WITH_VARIABLES)
