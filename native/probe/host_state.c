#include "host_state.h"
#include "request_context.h"
#include "traps.h"
#include <limits.h>
#include <string.h>
#include <unistd.h>

static int is_started;

static void check_signal(int number) {
  static void (*handlers[NSIG])(int);
  void (*handler)(int) = action_for(number).sa_handler;
  /* pmcd ignores SIGPIPE already, and libpcp does so whenever it makes a socket. */
  int is_changed = is_started && handler != handlers[number] && !(number == SIGPIPE && handler == SIG_IGN);
  handlers[number] = handler;
  if (!is_changed || !begin_line()) return;
  add_to_line("{\"kind\":\"signal\",\"signal\":%d,", number);
  add_context(current_context);
  add_to_line("}");
  end_line();
}

static void check_directory(void) {
  static char last[PATH_MAX];
  char current[PATH_MAX];
  if (!getcwd(current, sizeof current) || strcmp(current, last) == 0) return;
  strcpy(last, current);
  if (!is_started || !begin_line()) return;
  add_to_line("{\"kind\":\"directory\",\"path\":");
  add_quoted(current);
  add_to_line(",");
  add_context(current_context);
  add_to_line("}");
  end_line();
}

void check_host_state(void) {
  for (int number = 1; number < NSIG; number++) check_signal(number);
  check_directory();
  is_started = 1;
}
