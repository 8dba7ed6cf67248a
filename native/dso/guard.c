#include "guard.h"
#include "../export.h"
#include "../probe/hooks.h"
#include "../system/call_clock.h"
#include <dlfcn.h>
#include <signal.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <ucontext.h>

#define SMALLEST_PAGE_BYTES 4096

sigjmp_buf request_start;
__thread sigjmp_buf *volatile memory_guard __attribute__((tls_model("initial-exec")));
static const char *callback_name = "";
static char rejection[256];

void enter_agent(void) { dso_call_started = monotonic_seconds(); }

void leave_agent(void) {
  fflush(stdout);
  fflush(stderr);
  dso_call_started = 0;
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

void reject(const char *format, ...) {
  memory_guard = NULL;
  int used = snprintf(rejection, sizeof rejection, "%s() ", callback_name);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(rejection + used, sizeof rejection - used, format, arguments);
  va_end(arguments);
  siglongjmp(request_start, 1);
}

EXPORT const char *dso_rejection(void) { return rejection; }

void explain_fault(void) {
  if (memory_guard) snprintf(rejection, sizeof rejection, "%s() returned a pointer to unreadable memory", callback_name);
  memory_guard = NULL;
}

static void escape_to_guard(void) { siglongjmp(*memory_guard, 1); }

/* A jump straight out of a handler would skip the kernel's restoring of the protection keys that V8's code is under. */
static void resume_at(ucontext_t *context, void (*function)(void)) {
#if defined(__x86_64__)
  greg_t *registers = context->uc_mcontext.gregs;
  /* Below the red zone, and aligned as after a call. */
  registers[REG_RSP] = ((registers[REG_RSP] - 256) & ~15) - 8;
  registers[REG_RIP] = (greg_t)function;
#else
  context->uc_mcontext.pc = (uintptr_t)function;
#endif
}

int escape_if_guarded(int signal, void *context) {
  if (!memory_guard || (signal != SIGSEGV && signal != SIGBUS)) return 0;
  resume_at(context, escape_to_guard);
  return 1;
}

static void *checked(void *memory) {
  if (!memory) reject("there is not enough memory for the request");
  return memory;
}

void *allocate(size_t count, size_t size) { return checked(calloc(count ? count : 1, size)); }

void *allocate_exactly(size_t size, const char *what) {
  return checked(dbpmda_probe_request_buffer ? dbpmda_probe_request_buffer(size, what) : malloc(size ? size : 1));
}

int is_allocated(const void *pointer) {
  /* The loader searches all its objects, and most replies are built where the last one was. */
  static uintptr_t heap_page;
  uintptr_t page = (uintptr_t)pointer / SMALLEST_PAGE_BYTES;
  Dl_info place;
  if (page != heap_page && dladdr(pointer, &place)) return 0;
  heap_page = page;
  return 1;
}

/* A crash in free() is the agent's damage to the heap, which is not safe to jump out of. */
void release(void *pointer) {
  sigjmp_buf *guard = memory_guard;
  memory_guard = NULL;
  free(pointer);
  memory_guard = guard;
}
