/* Requests come in, and replies go out, in the codec's record form (docs/wasm-abi.md). Requests are trusted: the
 * codec made them. */
#pragma once
#include <stddef.h>
#include <stdint.h>

enum {
  PDU_ERROR = 0x7000,
  PDU_RESULT = 0x7001,
  PDU_PROFILE = 0x7002,
  PDU_FETCH = 0x7003,
  PDU_DESC_REQUEST = 0x7004,
  PDU_DESC = 0x7005,
  PDU_INSTANCE_REQUEST = 0x7006,
  PDU_INSTANCE = 0x7007,
  PDU_TEXT_REQUEST = 0x7008,
  PDU_TEXT = 0x7009,
  PDU_IDS = 0x700d,
  PDU_NAMES = 0x700e,
  PDU_CHILDREN = 0x700f,
  PDU_TRAVERSE = 0x7010,
  PDU_ATTRIBUTE = 0x7011,
  PDU_LABEL_REQUEST = 0x7012,
  PDU_LABEL = 0x7013,
};

void start_request(const uint8_t *record);
int32_t take_word(void);
const void *take_bytes(size_t length);
/* A NUL-terminated copy of a text, which the caller frees. */
char *take_text(int *length);

void start_reply(int type);
void add_word(int32_t word);
void add_bytes(const void *bytes, size_t length);
void add_text(const char *text, size_t length);
void reply_with_status(int status);
size_t reply_length(void);
const uint8_t *reply_bytes(void);
/* Gives back the memory of a large reply. */
void forget_reply(void);
