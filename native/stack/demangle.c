#include "demangle.h"
#include <dlfcn.h>
#include <stddef.h>
#include <string.h>

typedef char *demangler(const char *name, char *buffer, size_t *length, int *status);

static demangler *load_demangler(void) {
  void *runtime = dlopen("libstdc++.so.6", RTLD_LAZY);
  if (!runtime) runtime = dlopen("libc++abi.so.1", RTLD_LAZY);
  return runtime ? dlsym(runtime, "__cxa_demangle") : NULL;
}

const char *demangled(const char *name) {
  static demangler *demangle;
  if (strncmp(name, "_Z", 2) != 0) return name;
  if (!demangle) demangle = load_demangler();
  /* A library's symbol may end in its version. */
  char *symbol = strndupa(name, strcspn(name, "@"));
  const char *readable = demangle ? demangle(symbol, NULL, NULL, NULL) : NULL;
  return readable ? readable : name;
}
