#include "preload.h"
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* src/transports/agent_process.ts sets these, and a copy's supervisor sets SUPERVISOR. */
#define PARENT "DBPMDA_PARENT"
#define SUPERVISOR "DBPMDA_SUPERVISOR"
#define OWN_PRELOAD "DBPMDA_OWN_PRELOAD"
#define IS_NO_WRAPPER "DBPMDA_IS_NO_WRAPPER"
/* The names of all our variables, each between blanks. */
#define VARIABLES "DBPMDA_VARIABLES"
#define MAX_STARTS 16
#define MAX_DESCRIPTORS 16
/* Above what shells and agents choose for themselves, and below the usual limit. */
#define LOWEST_DESCRIPTOR 200

static void (*waiting[MAX_STARTS])(void);
static int waiting_count, originals[MAX_DESCRIPTORS], original_count;
static int is_started, is_declared, is_forked, is_hidden, parent_pid;

IF_LOADED void pmdaMain(void *dispatch);
IF_LOADED int Py_IsInitialized(void);
IF_LOADED int perl_run(void *interpreter);

void *next_function(const char *name) {
  static const char *const libraries[] = {"libpcp_pmda.so.4", "libpcp_pmda.so.3", "libpcp.so.4", "libpcp.so.3"};
  void *function = dlsym(RTLD_NEXT, name);
  for (size_t i = 0; !function && i < sizeof libraries / sizeof *libraries; i++) {
    void *library = dlopen(libraries[i], RTLD_LAZY | RTLD_NOLOAD);
    if (library) function = dlsym(library, name);
  }
  return function;
}

int is_agent(void) { return is_started && !is_forked; }

int is_known_agent(void) { return is_hidden; }

int debugger_pid(void) { return parent_pid; }

int uses_libpcp(void) { return is_declared; }

static void note_fork(void) { is_forked = 1; }

static void become_agent(void) {
  if (!is_started) pthread_atfork(NULL, NULL, note_fork);
  is_started = 1;
  is_forked = 0;
}

void when_agent(void (*start)(void)) {
  const char *parent = getenv(PARENT);
  if (!parent) return;
  parent_pid = atoi(parent);
  const char *supervisor = getenv(SUPERVISOR);
  if (getppid() == (supervisor ? atoi(supervisor) : parent_pid)) {
    become_agent();
    start();
  } else if (waiting_count < MAX_STARTS) waiting[waiting_count++] = start;
}

int inherited_descriptor(const char *variable) {
  const char *number = getenv(variable);
  if (!number) return -1;
  int copy = fcntl(atoi(number), F_DUPFD_CLOEXEC, LOWEST_DESCRIPTOR);
  if (copy < 0) copy = fcntl(atoi(number), F_DUPFD_CLOEXEC, 0);
  if (copy >= 0 && original_count < MAX_DESCRIPTORS) originals[original_count++] = atoi(number);
  return copy;
}

static int is_listed(const char *entry, const char *names) {
  size_t length = strcspn(entry, "=");
  for (const char *blank = names; (blank = strchr(blank, ' ')); blank++) {
    if (strncmp(blank + 1, entry, length) == 0 && blank[1 + length] == ' ') return 1;
  }
  return 0;
}

/* Takes our libraries and variables out of the environment. A wrapper must keep them for its exec, so this waits until
 * the process is known to be the agent. */
static void hide_from_helpers(void) {
  const char *own = getenv(OWN_PRELOAD), *names = getenv(VARIABLES);
  if (is_hidden || !names) return;
  is_hidden = 1;
  if (own && *own) setenv("LD_PRELOAD", own, 1);
  else unsetenv("LD_PRELOAD");
  char **kept = environ;
  for (char **entry = environ; *entry; entry++) {
    if (!is_listed(*entry, names)) *kept++ = *entry;
  }
  *kept = NULL;
  for (int i = 0; i < original_count; i++) fcntl(originals[i], F_SETFD, FD_CLOEXEC);
}

/* Runs after the library's other constructors, as this file is linked last. An interpreter copies the environment as
 * it starts, so it cannot wait for the agent to declare itself. */
__attribute__((constructor)) static void hide_if_agent(void) {
  if (!is_started || !(getenv(IS_NO_WRAPPER) || pmdaMain || Py_IsInitialized || perl_run)) return;
  hide_from_helpers();
  for (int i = 0; i < original_count; i++) close(originals[i]);
}

static void declare_agent(void) {
  if (is_declared || !parent_pid) return;
  is_declared = 1;
  become_agent();
  for (int i = 0; i < waiting_count; i++) waiting[i]();
  hide_from_helpers();
}

INTERPOSED void pmdaDaemon(void *dispatch, int interface, const char *name, int domain, const char *log, const char *help) {
  declare_agent();
  REAL(pmdaDaemon)(dispatch, interface, name, domain, log, help);
}

INTERPOSED void pmdaDSO(void *dispatch, int interface, char *name, char *help) {
  declare_agent();
  REAL(pmdaDSO)(dispatch, interface, name, help);
}
