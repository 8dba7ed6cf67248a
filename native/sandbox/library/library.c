#include "library.h"
#include "../view/calls.h"
#include "../view/store.h"
#include <dlfcn.h>
#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

static const char *own_path;

void *next_function(const char *name) { return dlsym(RTLD_NEXT, name); }

__attribute__((constructor)) void start_library(void) {
  Dl_info library;
  if (own_path || !dladdr(&own_path, &library)) return;
  const char *slash = strrchr(library.dli_fname, '/');
  /* Without the store, every change fails. */
  if (slash) open_store(library.dli_fname, slash - library.dli_fname);
  own_path = library.dli_fname;
}

const char *library_path(void) {
  start_library();
  return own_path;
}

int alters_files(void) {
  start_library();
  return has_changes();
}

INTERPOSED long syscall(long number, ...) {
  long a[MAX_ARGUMENTS];
  va_list rest;
  va_start(rest, number);
  for (int i = 0; i < MAX_ARGUMENTS; i++) a[i] = va_arg(rest, long);
  va_end(rest);
  const struct call *call = call_numbered(number);
  return call ? IN_VIEW(perform(call, a)) : with_errno(system_call(number, a[0], a[1], a[2], a[3], a[4], a[5]));
}

/* A helper that was built with ASan would refuse to start behind a preloaded library. */
INTERPOSED const char *__asan_default_options(void) { return "verify_asan_link_order=0"; }
