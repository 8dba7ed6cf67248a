/* All that the crash reporter knows about processors. */
#pragma once
#include <stdbool.h>
#include <stdint.h>
#include <ucontext.h>

uintptr_t instruction_of(const ucontext_t *context);
uintptr_t stack_pointer_of(const ucontext_t *context);
/* For a context at the first instruction of a function: where that would return to, and making it the caller's. */
uintptr_t return_address_of(const ucontext_t *context);
void step_back_to_caller(ucontext_t *context);
/* Whether the code just before the address is a call. */
bool follows_call(uintptr_t address);
/* If the signal has cut a system call short, has it made again. The result has taken the place of the call's `number`
 * on x86-64, and of its `first_argument` on AArch64. `number` is negative if they are not known. */
void restart_system_call(ucontext_t *context, long number, long first_argument);
