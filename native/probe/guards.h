/* Detects the misuse of a block, by guard bytes on both sides of it, poison in it once it is freed, and its fence. */
#pragma once
#include "slots.h"

#define GUARD_BYTES 16

/* Returns 0 if there are not enough addresses. */
int start_guards(void);
void guard_live(struct block *block);
void guard_freed(struct block *block);
/* Reports any damage, and restores the guard. */
void inspect_block(struct block *block);
