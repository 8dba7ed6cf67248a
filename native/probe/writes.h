/* Follows each write to a pmAtomValue. Its bytes alone cannot tell a wide member from a clearing and then a narrow one. */
#pragma once
#include <stdint.h>

/* Returns the value to hand to the callback, holding `pattern`; NULL if it cannot be watched. */
uint64_t *watch_writes(uint64_t pattern);
/* The site of the write that gave both halves their last value, or 0 if no one write did. */
uint32_t end_watching_writes(void);
