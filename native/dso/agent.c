/* Starts and ends a DSO, and runs each request under a guard against bad pointers in what the agent returns. */
#include "agent.h"
#include "../export.h"
#include <dlfcn.h>
#include <fcntl.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define ANY_INTERFACE 0xff
#define PMAPI_VERSION 2
#define REJECTED -1
#define UNKNOWN_REQUEST -12366
#define INSIDE_COLLECTOR 1

struct dispatch agent;
void (*free_label_sets)(struct label_set *, int);
static void *libpcp;
static sigjmp_buf request_start;
static const char *callback_name = "";
static char rejection[256];

void reject(const char *format, ...) {
  memory_guard = NULL;
  int used = snprintf(rejection, sizeof rejection, "%s() ", callback_name);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(rejection + used, sizeof rejection - used, format, arguments);
  va_end(arguments);
  siglongjmp(request_start, 1);
}

void begin_callback(const char *name, int is_missing) {
  callback_name = name;
  memory_guard = NULL;
  if (is_missing) reject("is NULL in the dispatch table");
  enter_agent();
}

void end_callback(void) {
  leave_agent();
  memory_guard = &request_start;
}

int is_allocated(const void *pointer) {
  Dl_info place;
  return !dladdr(pointer, &place);
}

/* A crash in free() is the agent's damage to the heap, which is not safe to jump out of. */
void release(void *pointer) {
  memory_guard = NULL;
  free(pointer);
}

static void *libpcp_function(const char *name) { return libpcp ? dlsym(libpcp, name) : NULL; }

/* For a DSO that was linked without libpcp, because pmcd has it loaded already. */
EXPORT int dso_load_libpcp(void) {
  if (!libpcp) libpcp = dlopen("libpcp.so.4", RTLD_LAZY | RTLD_GLOBAL);
  if (!libpcp) libpcp = dlopen("libpcp.so.3", RTLD_LAZY | RTLD_GLOBAL);
  return libpcp != NULL;
}

/* `symbol` is any symbol of the DSO's libpcp, or NULL. The library then stays loaded, as it does in pmcd. */
EXPORT void dso_adopt_libpcp(void *symbol) {
  Dl_info place;
  if (symbol && dladdr(symbol, &place)) libpcp = dlopen(place.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
  else dso_load_libpcp();
  free_label_sets = libpcp_function("pmFreeLabelSets");
  void (*set_program_name)(const char *) = libpcp_function("pmSetProgname");
  void (*set_state)(int) = libpcp_function("__pmSetInternalState");
  if (set_program_name) set_program_name("dbpmda");
  if (set_state) set_state(INSIDE_COLLECTOR);
}

EXPORT void dso_set_debug(const char *option, int is_on) {
  int (*change)(const char *) = libpcp_function(is_on ? "pmSetDebug" : "pmClearDebug");
  if (change) change(option);
}

/* `found` receives the status, interface, PMAPI version, domain and flags that the agent set. */
EXPORT void dso_start(void (*init)(struct dispatch *), int domain, int found[5]) {
  agent = (struct dispatch){.domain = domain, .interface = ANY_INTERFACE, .pmapi = (uint8_t)~PMAPI_VERSION};
  enter_agent();
  init(&agent);
  leave_agent();
  if (agent.status == 0 && agent.interface >= 5 && agent.interface <= 7 && agent.extension) agent.extension->context = 0;
  memcpy(found, (int[]){agent.status, agent.interface, agent.pmapi, agent.domain, agent.flags}, 5 * sizeof *found);
}

EXPORT void dso_end(void) {
  if (agent.interface >= 5 && agent.extension && agent.extension->end_context) {
    enter_agent();
    agent.extension->end_context(0);
    leave_agent();
  }
  forget_profile();
}

EXPORT void dso_flush(void) { fflush(NULL); }

static void answer(int type) {
  switch (type) {
  case PDU_FETCH: answer_fetch(); break;
  case PDU_RESULT: answer_store(); break;
  case PDU_PROFILE: answer_profile(); break;
  case PDU_DESC_REQUEST: answer_desc(); break;
  case PDU_INSTANCE_REQUEST: answer_instance(); break;
  case PDU_TEXT_REQUEST: answer_text(); break;
  case PDU_LABEL_REQUEST: answer_label(); break;
  case PDU_ATTRIBUTE: answer_attribute(); break;
  case PDU_NAMES: answer_pmid(); break;
  case PDU_IDS: answer_name(); break;
  case PDU_CHILDREN: answer_children(0); break;
  case PDU_TRAVERSE: answer_children(1); break;
  default: reply_with_status(UNKNOWN_REQUEST);
  }
}

/* Returns the length of the reply for dso_take_reply, or -1 when dso_rejection says what was wrong with it. */
EXPORT int dso_request(const uint8_t *buffer, uint32_t offset) {
  if (sigsetjmp(request_start, 0)) {
    if (memory_guard) snprintf(rejection, sizeof rejection, "%s() returned a pointer to unreadable memory", callback_name);
    memory_guard = NULL;
    return REJECTED;
  }
  start_request(buffer + offset);
  int type = take_word();
  take_word();
  answer(type);
  memory_guard = NULL;
  return reply_length();
}

static double allocated_bytes(void) {
  struct mallinfo2 heap = mallinfo2();
  return (double)heap.uordblks + (double)heap.hblkhd;
}

/* Runs a request again and again, and returns the bytes of heap that this gained. What the agent prints meanwhile
 * is dropped: it has been seen once. */
EXPORT double dso_repeat(const uint8_t *buffer, uint32_t offset, uint32_t rounds) {
  int null = open("/dev/null", O_WRONLY | O_CLOEXEC), streams[] = {dup(STDOUT_FILENO), dup(STDERR_FILENO)};
  int is_muted = null >= 0 && streams[0] >= 0 && streams[1] >= 0;
  for (int i = 0; i < 2 && is_muted; i++) dup2(null, STDOUT_FILENO + i);
  double before = allocated_bytes();
  while (rounds-- > 0 && dso_request(buffer, offset) != REJECTED) {}
  double gained = allocated_bytes() - before;
  for (int i = 0; i < 2; i++) {
    if (is_muted) dup2(streams[i], STDOUT_FILENO + i);
    close(streams[i]);
  }
  close(null);
  return gained;
}

EXPORT const char *dso_rejection(void) { return rejection; }
