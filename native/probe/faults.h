/* Tells the debugger of a misuse of memory. src/probe/heap_probe.ts reads these lines. */
#pragma once
#include "slots.h"

struct fault {
  /* The name of the rule that it breaks. */
  const char *rule;
  /* "read", "write", "access", "free", "value", "stack" or "pointer". */
  const char *access;
  const struct block *block;
  /* From the block's start. */
  long offset;
  /* Of the misuse itself; 0 if only its traces were found. */
  uint32_t site;
};

/* Each distinct fault is reported once. */
void report_fault(struct fault fault);
/* The number for `struct block`'s loan. */
uint8_t loan_number(const char *what);
/* Set while traces may be those of an earlier request than the last. */
extern int may_be_old;
