#include "lane.h"
#include "../export.h"
#include "../system/waiting.h"
#include <stdatomic.h>
#include <string.h>

/* Of a request. Listening is an odd number that counts the messages so far, so that none in the pipe is overtaken. */
enum { CLOSED = 0, POSTED = 2 };
/* Of a reply. */
enum { BY_PIPE, AWAITED, READY };
/* src/transports/dso/lane.ts has the same numbers. */
enum { NOT_SENT = -1, REPLY_BY_PIPE = -2 };

static uint32_t listening_after(uint32_t messages) { return messages << 1 | 1; }

static int change(_Atomic uint32_t *state, uint32_t from, uint32_t to) { return atomic_compare_exchange_strong(state, &from, to); }

/* Waits a moment for the other side to change a state, and otherwise sets it to `given_up`. Returns the state. */
static uint32_t await_change(struct spin *spin, _Atomic uint32_t *state, uint32_t from, uint32_t given_up) {
  for (start_spin(spin); keep_spinning(spin);) {
    if (atomic_load(state) == from) continue;
    spin_has_paid(spin);
    break;
  }
  change(state, from, given_up);
  return atomic_load(state);
}

int lane_listen(struct lane *lane, uint32_t messages) {
  static struct spin spin;
  atomic_store(&lane->request_state, listening_after(messages));
  return await_change(&spin, &lane->request_state, listening_after(messages), CLOSED) == POSTED;
}

int lane_reply(struct lane *lane, const void *record, size_t length) {
  int fits = record && length <= LANE_RECORD_BYTES;
  if (fits) memcpy(lane->record, record, lane->length = length);
  return change(&lane->reply_state, AWAITED, fits ? READY : BY_PIPE) && fits;
}

/* For the debugger, which has sent `messages` in all. Returns the length of the reply, or one of the codes. */
EXPORT int lane_ask(struct lane *lane, uint32_t messages, const uint8_t *buffer, uint32_t offset, uint32_t length) {
  static struct spin spin;
  if (length > LANE_RECORD_BYTES || atomic_load(&lane->request_state) != listening_after(messages)) return NOT_SENT;
  memcpy(lane->record, buffer + offset, length);
  atomic_store(&lane->reply_state, AWAITED);
  if (!change(&lane->request_state, listening_after(messages), POSTED)) return NOT_SENT;
  if (await_change(&spin, &lane->reply_state, AWAITED, BY_PIPE) != READY) return REPLY_BY_PIPE;
  /* The agent can write anywhere in its process. */
  uint32_t claimed = lane->length;
  return claimed < LANE_RECORD_BYTES ? claimed : LANE_RECORD_BYTES;
}

/* For the debugger, before it uses the pipe: the host need not spin any longer. */
EXPORT void lane_close(struct lane *lane, uint32_t messages) { change(&lane->request_state, listening_after(messages), CLOSED); }
