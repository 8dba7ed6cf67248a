#include "record.h"
#include "../export.h"
#include "guard.h"
#include <stdlib.h>
#include <string.h>

/* The codec's limit for a PDU, less its header. */
#define MAX_REPLY_BYTES ((256u << 20) - 12)
#define KEPT_BYTES (1u << 20)

static const uint8_t *request;
static uint8_t *reply;
static size_t length_used, capacity;

static size_t padded(size_t length) { return (length + 3) & ~(size_t)3; }

void start_request(const uint8_t *record) { request = record; }

const void *take_bytes(size_t length) {
  const void *bytes = request;
  request += padded(length);
  return bytes;
}

int32_t take_word(void) { return *(const int32_t *)take_bytes(4); }

char *take_text(int *length) {
  int count = take_word();
  if (length) *length = count;
  char *text = memcpy(allocate_exactly(count + 1, "name or value"), take_bytes(count), count);
  text[count] = '\0';
  return text;
}

static uint8_t *extend(size_t length) {
  if (length > capacity - length_used) {
    if (length > MAX_REPLY_BYTES - length_used) reject("the reply is above the limit of 256 MiB");
    size_t wanted = (length_used + length) * 2 + 4096;
    if (wanted > MAX_REPLY_BYTES) wanted = MAX_REPLY_BYTES;
    uint8_t *larger = realloc(reply, wanted);
    if (!larger) reject("there is not enough memory for the reply");
    reply = larger;
    capacity = wanted;
  }
  length_used += length;
  return reply + length_used - length;
}

void add_word(int32_t word) { memcpy(extend(4), &word, 4); }

void add_bytes(const void *bytes, size_t length) {
  if (length == 0) return;
  uint8_t *to = extend(padded(length));
  memset(to + padded(length) - 4, 0, 4);
  memcpy(to, bytes, length);
}

void add_text(const char *text, size_t length) {
  add_word(length);
  add_bytes(text, length);
}

void start_reply(int type) {
  length_used = 0;
  add_word(type);
  add_word(0);
}

void reply_with_status(int status) {
  start_reply(PDU_ERROR);
  add_word(status);
}

size_t reply_length(void) { return length_used; }

const uint8_t *reply_bytes(void) { return reply; }

void forget_reply(void) {
  if (capacity <= KEPT_BYTES) return;
  free(reply);
  reply = NULL;
  length_used = capacity = 0;
}

EXPORT void dso_take_reply(uint8_t *buffer, uint32_t offset) {
  memcpy(buffer + offset, reply, length_used);
  forget_reply();
}
