/* Reading what an agent returned, which may be anything. */
#pragma once
#include <setjmp.h>
#include <stddef.h>

/* Where a request that is given up on goes. */
extern sigjmp_buf request_start;
/* While set, a bad memory access on this thread jumps here instead of ending the process. */
extern __thread sigjmp_buf *volatile memory_guard __attribute__((tls_model("initial-exec")));

/* Bracket every call into the agent. */
void enter_agent(void);
void leave_agent(void);
/* The same for a callback, whose name goes into messages, and whose output is then read under the guard. */
void begin_callback(const char *name, int is_missing);
void end_callback(void);

/* Gives up on the request, because of what the agent returned. */
_Noreturn void reject(const char *format, ...) __attribute__((format(printf, 1, 2)));
/* After a jump to `request_start`. */
const char *dso_rejection(void);
void explain_fault(void);
/* For a signal handler. If this is true, returning from the handler gives up on the request. */
int escape_if_guarded(int signal, void *context);

void *allocate(size_t count, size_t size);
/* For a part of a request that the agent is given. Under the probe, even the next byte is out of bounds. */
void *allocate_exactly(size_t size, const char *what);
/* Whether `pointer` is outside every loaded file's static data, as memory from malloc is. */
int is_allocated(const void *pointer);
void release(void *pointer);
