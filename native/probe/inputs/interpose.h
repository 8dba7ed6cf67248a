/* For the functions that stand between an agent and its input. */
#pragma once
#include "../../preload/preload.h"

/* Exports a function under a second name. On 64-bit machines, open64 and its like are the plain functions. */
#define ALSO_NAMED(name, other) __asm__(".globl " #other "\n.type " #other ", %function\n.set " #other ", " #name)

/* Tells PCP's own reads from the agent's. */
#define CALLER __builtin_return_address(0)
