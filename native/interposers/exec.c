/* The forms of exec. */
#include "interposers.h"
#include <stdarg.h>
#include <unistd.h>

INTERPOSED int execve(const char *path, char *const *words, char *const *variables) {
  return execute(path, words, variables, 0);
}

INTERPOSED int execvpe(const char *path, char *const *words, char *const *variables) {
  return execute(path, words, variables, 1);
}

INTERPOSED int execv(const char *path, char *const *words) { return execute(path, words, environ, 0); }

INTERPOSED int execvp(const char *path, char *const *words) { return execute(path, words, environ, 1); }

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
  return execute(path, words, variables, form == SEARCHED);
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
