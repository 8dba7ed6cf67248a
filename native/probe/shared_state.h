/* The memory that the probe shares with the debugger: a few words of control, and a ring of JSON lines.
 * src/probe/shared_state.ts has the same layout. */
#pragma once
#include <stdint.h>

#define RING_BYTES (32u << 20)
#define THREAD_LOCAL __thread __attribute__((tls_model("initial-exec")))

enum { CHECKING_LIGHT, CHECKING_NORMAL, CHECKING_FULL, CHECKING_EXACT };
enum { SNAPSHOT_NONE, SNAPSHOT_COUNT, SNAPSHOT_TRACE };
enum { HEAP_UNSEEN, HEAP_WATCHED, HEAP_INTERPRETED, HEAP_FOREIGN, HEAP_NO_ROOM };

struct shared_state {
  /* The debugger writes these. `tag` names the request that it is about to send. */
  volatile int32_t tag, checking, snapshot, epoch;
  volatile uint32_t taken;
  /* The probe writes these. */
  volatile uint32_t written;
  volatile int32_t heap, pid;
  /* What it has mapped for itself. */
  volatile uint32_t own_kilobytes;
  /* The debugger sets these, and the probe counts the agent's own allocations until it has failed that one. */
  volatile uint32_t allocation_to_fail, allocation_count, padding;
  char ring[RING_BYTES];
};

/* NULL unless this process is being watched. */
extern struct shared_state *shared;

void map_shared_state(void);
/* Returns 0 if the line cannot be written. Otherwise `end_line` must follow. */
int begin_line(void);
__attribute__((format(printf, 1, 2))) void add_to_line(const char *format, ...);
void add_quoted(const char *text);
void end_line(void);
