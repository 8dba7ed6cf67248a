/* What the agent is doing just now. */
#pragma once
#include "board.h"

#define NO_PMID 0xffffffffu
/* The tag of work in a thread that takes no requests. */
#define BACKGROUND_TAG (-1)

struct occasion {
  int32_t tag;
  /* Of the fetch callback that is running. */
  uint32_t pmid;
};

extern THREAD_LOCAL struct occasion occasion;
/* Goes up with each request, and with each metric in a fetch. */
extern uint32_t occasion_count;
/* Set while libpcp_pmda records an instance's name, which it keeps for good. */
extern THREAD_LOCAL int is_naming_instance;

/* Adds `"tag":..,"pmid":..` to the line. */
void add_occasion(struct occasion when);
