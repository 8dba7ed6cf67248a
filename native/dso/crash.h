#pragma once
#include <setjmp.h>

/* While set, a bad memory access on this thread jumps here instead of ending the process. */
extern __thread sigjmp_buf *volatile memory_guard;

/* Bracket every call into the agent. */
void enter_agent(void);
void leave_agent(void);
