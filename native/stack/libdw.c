#include "libdw.h"
#include <dlfcn.h>
#include <stdlib.h>

struct libdw libdw;
static struct {
  void *find_elf, *find_debuginfo, *section_address, *debuginfo_path;
} callbacks;

bool load_libdw(void) {
  /* With this set, libdw would ask servers for what it lacks. */
  unsetenv("DEBUGINFOD_URLS");
  void *library = dlopen("libdw.so.1", RTLD_LAZY);
  if (!library) return false;
#define LOAD_FUNCTION(result, name, parameters)                                                                        \
  if (!(libdw.name = dlsym(library, #name))) return false;
  LIBDW_FUNCTIONS(LOAD_FUNCTION)
  callbacks.find_elf = dlsym(library, "dwfl_linux_proc_find_elf");
  callbacks.find_debuginfo = dlsym(library, "dwfl_standard_find_debuginfo");
  return callbacks.find_elf && callbacks.find_debuginfo;
}

dwfl *begin_modules(void) { return libdw.dwfl_begin(&callbacks); }
