#include "failed_allocation.h"
#include "../preload/preload.h"
#include "request_context.h"
#include "sites.h"
#include <dlfcn.h>
#include <errno.h>
#include <string.h>

/* A loop's first turn and its second may leave different things behind. Later ones are like the second. */
#define LISTED_EACH_SITE 2
#define COUNT_OF(array) (sizeof array / sizeof *array)

enum { ALLOCATOR_UNKNOWN, ALLOCATOR_AGENT, ALLOCATOR_LIBRARY };

static int starts_with(const char *text, const char *prefix) { return strncmp(text, prefix, strlen(prefix)) == 0; }

static int is_c_library(const char *module) {
  return starts_with(basename(module), "libc.so") || starts_with(basename(module), "libc-");
}

/* The agent's program or DSO, or a library that is neither the system's, PCP's nor ours. */
static int is_agents_module(const char *module) {
  static const char *const foreign[] = {"ld-", "libpcp", "dbpmda-", "libc.", "libstdc++", "libc++", "libgcc_s"};
  const char *name = basename(module);
  if (!*module || module == module_of((uintptr_t)must_fail)) return 0;
  for (size_t i = 0; i < COUNT_OF(foreign); i++) {
    if (starts_with(name, foreign[i])) return 0;
  }
  int is_installed = starts_with(module, "/usr/lib") || starts_with(module, "/lib");
  return !(is_installed && starts_with(name, "lib") && !strstr(module, "/pmdas/"));
}

/* Whether this code is in a function of the C library whose whole job is to give its caller a block. */
static int is_in_allocating_function(uintptr_t address) {
  static const char *const names[] = {"strdup", "strndup", "wcsdup", "asprintf", "__asprintf_chk", "getdelim"};
  Dl_info place;
  if (!dladdr((void *)address, &place) || !place.dli_saddr) return 0;
  for (size_t i = 0; i < COUNT_OF(names); i++) {
    if (dlsym(RTLD_NEXT, names[i]) == place.dli_saddr) return 1;
  }
  return 0;
}

static int allocator_at(const struct site *site) {
  int caller = 0;
  while (caller < site->depth && is_c_library(module_of(site->frames[caller] - 1))) caller++;
  if (caller == site->depth || !is_agents_module(module_of(site->frames[caller] - 1))) return ALLOCATOR_LIBRARY;
  return caller == 0 || is_in_allocating_function(site->frames[caller - 1] - 1) ? ALLOCATOR_AGENT : ALLOCATOR_LIBRARY;
}

static void report_allocation(const char *kind, uint32_t number, size_t size, uint32_t site) {
  publish_site(site);
  if (!begin_line()) return;
  add_to_line("{\"kind\":\"%s\",\"number\":%u,\"size\":%zu,\"site\":%u,", kind, number, size, site);
  add_context(current_context);
  add_to_line("}");
  end_line();
}

int must_fail(size_t size, uint32_t site_number) {
  /* Another thread's allocations would make the count differ from run to run. */
  if (!shared->allocation_to_fail || site_number == 0 || current_context.tag == BACKGROUND_TAG) return 0;
  if (!is_agent()) return 0;
  struct site *site = &sites[site_number];
  if (site->allocator == ALLOCATOR_UNKNOWN) site->allocator = allocator_at(site);
  if (site->allocator != ALLOCATOR_AGENT) return 0;
  uint32_t number = ++shared->allocation_count;
  if (site->listed_count < LISTED_EACH_SITE) {
    site->listed_count++;
    report_allocation("allocation", number, size, site_number);
  }
  if (number != shared->allocation_to_fail) return 0;
  shared->allocation_to_fail = 0;
  report_allocation("failed-allocation", number, size, site_number);
  errno = ENOMEM;
  return 1;
}
