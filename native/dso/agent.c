/* Loads, starts and unloads a DSO. */
#include "agent.h"
#include "../export.h"
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define ANY_INTERFACE 0xff
#define PMAPI_VERSION 2
#define INSIDE_COLLECTOR 1
#define FIRST_WITH_CLIENTS 5
#define NEWEST_INTERFACE 7

struct dispatch agent;
void (*free_label_sets)(struct label_set *, int);
static void *library, *libpcp;

static void *libpcp_function(const char *name) { return libpcp ? dlsym(libpcp, name) : NULL; }

/* pmcd has these loaded, so a DSO may use them without linking them. */
static void *load_collector_libraries(void) {
  static const char *const names[] = {"libpcp_pmda.so.4", "libpcp_pmda.so.3", "libpcp.so.4", "libpcp.so.3"};
  void *handle = NULL;
  for (size_t i = 0; !handle && i < sizeof names / sizeof *names; i++) handle = dlopen(names[i], RTLD_LAZY | RTLD_GLOBAL);
  return handle;
}

static void *load(const char *path, struct dso_start *start) {
  for (int tries = 0; tries == 0 || (tries == 1 && load_collector_libraries()); tries++) {
    void *handle = dlopen(path, RTLD_LAZY);
    if (handle) return handle;
    snprintf(start->loader_error, sizeof start->loader_error, "%s", dlerror());
  }
  return NULL;
}

/* The DSO's libpcp then stays loaded, as it does in pmcd. */
static void adopt_libpcp(void) {
  Dl_info place;
  void *symbol = dlsym(library, "pmSetDebug");
  libpcp = symbol && dladdr(symbol, &place) ? dlopen(place.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : load_collector_libraries();
  free_label_sets = libpcp_function("pmFreeLabelSets");
  void (*set_program_name)(const char *) = libpcp_function("pmSetProgname");
  void (*set_state)(int) = libpcp_function("__pmSetInternalState");
  if (set_program_name) set_program_name("dbpmda");
  if (set_state) set_state(INSIDE_COLLECTOR);
}

EXPORT void dso_set_debug(const char *options) {
  int (*set)(const char *) = libpcp_function("pmSetDebug");
  int (*clear)(const char *) = libpcp_function("pmClearDebug");
  char *list = strdup(options), *rest = list;
  if (set && clear) clear("all");
  /* One at a time, since an older libpcp stops at an option that it lacks. */
  for (char *option; set && (option = strsep(&rest, ","));) {
    if (*option) set(option);
  }
  free(list);
}

EXPORT void dso_unload(void) {
  if (library) dlclose(library);
  library = NULL;
  fflush(NULL);
}

EXPORT void dso_open(const char *path, const char *init_name, int domain, const char *debug_options, struct dso_start *start) {
  dso_unload();
  setlinebuf(stdout);
  *start = (struct dso_start){.stage = DSO_NOT_LOADED};
  if (!(library = load(path, start))) return;
  void (*init)(struct dispatch *) = dlsym(library, init_name);
  start->stage = DSO_LACKS_INIT;
  if (!init) return;
  adopt_libpcp();
  dso_set_debug(debug_options);
  agent = (struct dispatch){.domain = domain, .interface = ANY_INTERFACE, .pmapi = (uint8_t)~PMAPI_VERSION};
  enter_agent();
  init(&agent);
  leave_agent();
  if (agent.status == 0) set_client(0);
  *start = (struct dso_start){DSO_STARTED, agent.status, agent.interface, agent.pmapi, agent.domain, agent.flags, ""};
}

static int knows_clients(void) {
  return agent.interface >= FIRST_WITH_CLIENTS && agent.interface <= NEWEST_INTERFACE && agent.extension;
}

void set_client(int client) {
  if (knows_clients()) agent.extension->context = client;
}

void end_client(int client) {
  if (!knows_clients() || !agent.extension->end_context) return;
  enter_agent();
  agent.extension->end_context(client);
  leave_agent();
}
