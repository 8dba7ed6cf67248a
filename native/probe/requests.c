/* Starts the heap probe. Inspects and counts the blocks as each request arrives, when the last one's temporary blocks
 * have been freed. */
#include "../preload/preload.h"
#include "allocation.h"
#include "heap_snapshot.h"
#include "clock/wakeups.h"
#include "descriptors.h"
#include "heap.h"
#include "hooks.h"
#include "host_state.h"
#include "sites.h"
#include "traps.h"
#include <dlfcn.h>
#include <errno.h>

#define NO_TIMEOUT 0
#define START_TAG 0

static int is_host;

static void watch_heap(void) {
  if (!can_watch_heap()) shared->heap = HEAP_FOREIGN;
  else shared->heap = start_heap() ? HEAP_WATCHED : HEAP_NO_ROOM;
}

static void start(void) {
  map_shared_state();
  if (!shared) return;
  current_context.tag = START_TAG;
  start_sites();
  /* An interpreter loads libpcp_pmda later, if at all, and manages the agent's memory in its own way. */
  if (dlsym(RTLD_NEXT, "pmdaMain") && !dlsym(RTLD_DEFAULT, "Py_Initialize") && !dlsym(RTLD_DEFAULT, "perl_run")) watch_heap();
  else shared->heap = HEAP_INTERPRETED;
}

__attribute__((constructor)) static void load(void) { when_agent(start); }

static void finish_request(int is_urgent) {
  sweep_heap(is_urgent);
  if (is_host && (is_urgent || shared->checking != CHECKING_LIGHT)) check_host_state();
}

__attribute__((destructor)) static void unload(void) {
  if (shared && is_agent()) sweep_heap(1);
}

static void begin_request(void) {
  if (!is_agent()) return;
  wake_overdue_waits();
  if (!shared) return;
  int saved_errno = errno;
  int snapshot = shared->snapshot;
  finish_request(snapshot != SNAPSHOT_NONE);
  if (snapshot != SNAPSHOT_NONE) {
    take_heap_snapshot(snapshot == SNAPSHOT_TRACE);
    publish_descriptors();
    shared->snapshot = SNAPSHOT_NONE;
  }
  if (is_heap_watched && shared->checking != CHECKING_LIGHT) arm_traps();
  current_context = (struct request_context){shared->tag, NO_PMID};
  context_count++;
  errno = saved_errno;
}

void dbpmda_probe_host(void) {
  if (!shared) return;
  is_host = 1;
  if (shared->heap == HEAP_INTERPRETED) watch_heap();
  check_host_state();
}

void dbpmda_probe_request(void) { begin_request(); }

INTERPOSED int __pmGetPDU(int fd, int mode, int timeout, void *pdu) {
  int type = REAL(__pmGetPDU)(fd, mode, timeout, pdu);
  /* An agent that is also a client of pmcd waits for its replies with a timeout. */
  if (type > 0 && timeout == NO_TIMEOUT && !is_host) begin_request();
  return type;
}
