#pragma once
#include <stdint.h>

#define REJECTED -1

/* Answers the record at `offset`. Returns the length of the reply, or REJECTED when dso_rejection says what was wrong. */
int dso_request(const uint8_t *buffer, uint32_t offset);
/* Frees what we kept for the agent. */
void dso_end(void);
