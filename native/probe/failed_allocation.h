/* Makes one of the allocations of the agent's own code fail, when the debugger asks for that. */
#pragma once
#include <stddef.h>
#include <stdint.h>

/* Counts an allocation. Returns 1, with errno set, if it is the one that must fail. */
int must_fail(size_t size, uint32_t site);
