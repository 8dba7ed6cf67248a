#include "request_context.h"

THREAD_LOCAL struct request_context current_context = {BACKGROUND_TAG, NO_PMID};
uint32_t context_count;
THREAD_LOCAL int is_naming_instance;

void add_context(struct request_context context) { add_to_line("\"tag\":%d,\"pmid\":%u", context.tag, context.pmid); }
