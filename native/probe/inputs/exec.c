/* Programs that the agent starts by fork and exec, as libpcp, Python and Perl do. */
#include "board.h"
#include "helper.h"
#include "interpose.h"
#include <unistd.h>

#define NOT_FOUND 127

struct execution {
  const char *path;
  char *const *words, *const *variables;
  int is_searched;
};

/* vfork suspends the agent until the child execs. A child in `act_as` never does, so the agent would never read its
 * output. */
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

int execute(const char *path, char *const *words, char *const *variables, int is_searched) {
  struct execution how = {path, words, variables, is_searched};
  struct helper helper;
  /* An exec without a fork is a wrapper's, which is about to become the agent. */
  int verdict = is_agent() ? 0 : identify(&helper, how.path, how.words, how.is_searched);
  if (verdict > 0) act_as(&helper, STDOUT_FILENO, start_real, &how);
  if (verdict < 0) return -1;
  /* The probe may not get into the next program. If it does, it counts that as an entry again. */
  int is_leaving = inputs && is_agent();
  if (is_leaving) inputs->entries--;
  int result = execute_real(&how);
  if (is_leaving) inputs->entries++;
  return result;
}
