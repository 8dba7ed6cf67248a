/* Handles SIGSEGV ahead of any other handler, for the faults on pages that the probe has made inaccessible. */
#pragma once
#include <signal.h>
#include <stdint.h>
#include <ucontext.h>

/* Returns 1 if the fault was its own, and the instruction can now be tried again. */
typedef int trap_handler(void *address, ucontext_t *context);

void add_trap_handler(trap_handler *handler);
/* Call it before a page is forbidden: anyone may have replaced the handler since. */
void arm_traps(void);
/* As sigaction() would tell it without the probe. */
struct sigaction action_for(int signal);

uintptr_t faulting_instruction(const ucontext_t *context);
/* "read", "write", or "access" where the processor does not say. */
const char *faulting_access(const ucontext_t *context);
