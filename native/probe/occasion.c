#include "occasion.h"
#include "../preload/preload.h"

THREAD_LOCAL struct occasion occasion = {BACKGROUND_TAG, NO_PMID};
uint32_t occasion_count;
THREAD_LOCAL int is_naming_instance;

void add_occasion(struct occasion when) { add_to_line("\"tag\":%d,\"pmid\":%u", when.tag, when.pmid); }

INTERPOSED int pmdaCacheStore(uint32_t indom, int flags, const char *name, void *data) {
  is_naming_instance++;
  int instance = REAL(pmdaCacheStore)(indom, flags, name, data);
  is_naming_instance--;
  return instance;
}

INTERPOSED int pmdaCacheStoreKey(uint32_t indom, int flags, const char *name, int key_length, const void *key, void *data) {
  is_naming_instance++;
  int instance = REAL(pmdaCacheStoreKey)(indom, flags, name, key_length, key, data);
  is_naming_instance--;
  return instance;
}
