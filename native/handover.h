/* How the launcher passes the user's settings through the runtime, which would otherwise obey or change them. */
#pragma once
#include <string.h>

#define HANDOVER_PREFIX "DBPMDA_HANDOVER_"
/* Followed by the user's own NAME=value. */
#define HANDOVER_VARIABLE HANDOVER_PREFIX "VAR_"
#define HANDOVER_FILE_LIMIT HANDOVER_PREFIX "NOFILE"
#define HANDOVER_LAUNCHER HANDOVER_PREFIX "LAUNCHER"
/* Two descriptors, which keep the unpacked files from being pruned. */
#define HANDOVER_LOCKS HANDOVER_PREFIX "LOCKS"

static inline int has_prefix(const char *text, const char *prefix) { return strncmp(text, prefix, strlen(prefix)) == 0; }

static inline int is_runtime_variable(const char *entry) {
  return has_prefix(entry, "DENO_") || has_prefix(entry, "NODE_") || has_prefix(entry, "OTEL_") ||
         has_prefix(entry, "RUST_LOG=") || has_prefix(entry, "VALGRIND_OPTS=");
}
