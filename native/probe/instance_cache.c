#include "instance_cache.h"
#include "../crash_reporter/python.h"
#include "../preload/preload.h"
#include "request_context.h"
#include "sites.h"
#include <errno.h>
#include <stdio.h>

#define PMDA_CACHE_ADD 2
#define PM_ERR_INST (-12360)
#define MAX_REPORTS 64
#define LONGEST_NAME 1024

/* ctypes looks these up in libpcp_pmda itself, and so would bypass ours. */
static const char python_rebinding[] =
    "import ctypes, sys\n"
    "library = sys.modules['pcp.pmda'].LIBPCP_PMDA\n"
    "for name in ('pmdaCacheStore', 'pmdaCacheStoreKey'):\n"
    "    theirs, ours = getattr(library, name), ctypes.CDLL(None)[name]\n"
    "    ours.restype, ours.argtypes = theirs.restype, theirs.argtypes\n"
    "    setattr(library, name, ours)\n";

void watch_python_instance_cache(void) { run_python_quietly(python_rebinding); }

static int is_refusal(int flags, const char *name, int status) {
  return shared && name && flags == PMDA_CACHE_ADD && (status == -EINVAL || status == PM_ERR_INST);
}

/* An agent offers the same name at each refresh, so a request reports only the first for each domain and site. */
static int is_new(uint32_t indom, uint32_t site) {
  static struct report {
    uint32_t indom, site;
    int32_t tag;
  } reports[MAX_REPORTS];
  static unsigned count;
  struct report report = {indom, site, current_context.tag};
  for (unsigned i = 0; i < count && i < MAX_REPORTS; i++) {
    if (reports[i].indom == indom && reports[i].site == site && reports[i].tag == report.tag) return 0;
  }
  reports[count++ % MAX_REPORTS] = report;
  return 1;
}

static void report_refusal(uint32_t indom, const char *name, int status, uint32_t site) {
  if (!is_new(indom, site)) return;
  char start_of_name[LONGEST_NAME];
  snprintf(start_of_name, sizeof start_of_name, "%s", name);
  publish_site(site);
  if (!begin_line()) return;
  add_to_line("{\"kind\":\"refused-name\",\"indom\":%u,\"code\":%d,\"site\":%u,\"name\":", indom, status, site);
  add_quoted(start_of_name);
  add_to_line(",");
  add_context(current_context);
  add_to_line("}");
  end_line();
}

INTERPOSED int pmdaCacheStore(uint32_t indom, int flags, const char *name, void *data) {
  is_naming_instance++;
  int status = REAL(pmdaCacheStore)(indom, flags, name, data);
  is_naming_instance--;
  if (is_refusal(flags, name, status)) report_refusal(indom, name, status, CALLING_SITE());
  return status;
}

INTERPOSED int pmdaCacheStoreKey(uint32_t indom, int flags, const char *name, int key_length, const void *key, void *data) {
  is_naming_instance++;
  int status = REAL(pmdaCacheStoreKey)(indom, flags, name, key_length, key, data);
  is_naming_instance--;
  if (is_refusal(flags, name, status)) report_refusal(indom, name, status, CALLING_SITE());
  return status;
}
