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
  /* Of the misuse itself; 0 if the damage was found afterwards. */
  uint32_t site;
};

/* Each distinct fault is reported once. */
void report_fault(struct fault fault);
/* The number for `struct block`'s purpose. */
uint8_t purpose_number(const char *purpose);
/* Set while the last inspection of the heap is more than one request old, so that damage may be an earlier request's. */
extern int may_be_old;
