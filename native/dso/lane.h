/* A page that the debugger shares with a DSO's host. While each side answers the other at once, short records pass
 * through it without a system call. Whoever tires of spinning goes back to the pipes, which carry all the rest. */
#pragma once
#include <stddef.h>
#include <stdint.h>

/* src/transports/dso/lane.ts has the same size. */
#define LANE_BYTES 8192
#define LANE_RECORD_BYTES (LANE_BYTES - 64)

struct lane {
  _Atomic uint32_t request_state, reply_state;
  volatile uint32_t length;
  _Alignas(64) uint8_t record[LANE_RECORD_BYTES];
};

/* For the host, which has handled `messages` in all. Spins for a moment, and returns whether a request came. */
int lane_listen(struct lane *lane, uint32_t messages);
/* For the host, after a request that came this way. Returns 0 if the reply must go by pipe, as a NULL one does. */
int lane_reply(struct lane *lane, const void *record, size_t length);
