/* A copy of an agent keeps the stderr that we gave it, so that dbpmda gets its log as it is written. */
#include "../preload/preload.h"
#include <stdio.h>
#include <stdlib.h>

static int is_copy;

static void start(void) { is_copy = getenv("DBPMDA_IS_COPY") != NULL; }

__attribute__((constructor)) static void load(void) { when_agent(start); }

INTERPOSED FILE *pmOpenLog(const char *program, const char *path, FILE *stream, int *is_open) {
  if (!is_copy) return REAL(pmOpenLog)(program, path, stream, is_open);
  *is_open = 1;
  return stream;
}

INTERPOSED void pmdaOpenLog(void *dispatch) {
  if (!is_copy) REAL(pmdaOpenLog)(dispatch);
}
