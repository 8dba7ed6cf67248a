/* Which request, and which metric of a fetch, a thread is working on. */
#pragma once
#include "shared_state.h"

#define NO_PMID 0xffffffffu
/* The tag of work in a thread that takes no requests. */
#define BACKGROUND_TAG (-1)

struct request_context {
  int32_t tag;
  /* Of the fetch callback that is running. */
  uint32_t pmid;
};

extern THREAD_LOCAL struct request_context current_context;
/* Goes up with each request, and with each metric in a fetch. */
extern uint32_t context_count;
/* Set while libpcp_pmda records an instance's name, which it keeps for good. */
extern THREAD_LOCAL int is_naming_instance;

/* Adds `"tag":..,"pmid":..` to the line. */
void add_context(struct request_context context);
