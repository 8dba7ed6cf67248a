#include "preload.h"
#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* src/transports/agent_process.ts sets these. */
#define PREFIX "DBPMDA_"
#define PARENT PREFIX "PARENT"
#define OWN_PRELOAD PREFIX "OWN_PRELOAD"
#define MAX_STARTS 16
#define MAX_DESCRIPTORS 16
/* Above what shells and agents choose for themselves, and below the usual limit. */
#define LOWEST_DESCRIPTOR 200

static void (*waiting[MAX_STARTS])(void);
static int waiting_count, originals[MAX_DESCRIPTORS], original_count;
static int is_started, is_declared, is_forked;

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
  if (atoi(parent) == getppid()) {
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

/* Until now the process might have been a wrapper, whose exec had to take us along. */
static void hide_from_helpers(void) {
  const char *own = getenv(OWN_PRELOAD);
  if (own && *own) setenv("LD_PRELOAD", own, 1);
  else unsetenv("LD_PRELOAD");
  char **kept = environ;
  for (char **entry = environ; *entry; entry++) {
    if (strncmp(*entry, PREFIX, strlen(PREFIX)) != 0) *kept++ = *entry;
  }
  *kept = NULL;
  for (int i = 0; i < original_count; i++) fcntl(originals[i], F_SETFD, FD_CLOEXEC);
}

static void declare_agent(void) {
  if (is_declared || !getenv(PARENT)) return;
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
