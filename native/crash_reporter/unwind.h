/* Takes this thread's stack. None of it allocates, since the heap may be what broke. */
#pragma once
#include <signal.h>
#include <stdbool.h>
#include <stdint.h>
#include <ucontext.h>

#define INNER_FRAMES 96
#define OUTER_FRAMES 32
#define MAX_GUESSES 8

struct stack {
  /* Of a deeper stack the two ends are kept, and `omitted` frames after the inner ones are not. */
  uintptr_t frames[INNER_FRAMES + OUTER_FRAMES];
  int count, omitted;
  /* If the stack is that of a signal's handler, the index of the frame that the signal struck. */
  int struck;
  /* The stack pointer of the innermost frame's caller, or 0. */
  uintptr_t innermost_end;
  /* Where the chain of callers is broken: words on the stack that look like return addresses. */
  uintptr_t guesses[MAX_GUESSES];
  int guess_count;
  bool is_broken;
};

/* A program or library, and an address less its load bias. `module` is empty for an address in no module's code. */
struct code_address {
  const char *module;
  uintptr_t offset;
};

/* Loads the unwinder, which a signal handler must not do. */
void prepare_unwinding(void);
/* From where a signal struck, or with NULL from here. Each caller's address points into its call. */
void take_stack(struct stack *stack, ucontext_t *context);
/* Call it first in the handler of a fault. If the fault is that of `take_stack`, this resumes there. */
void escape_if_unwinding(void);
struct code_address locate(uintptr_t address);
