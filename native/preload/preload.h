/* What the libraries that we put into an agent's process have in common. */
#pragma once

/* Marks a function that stands in front of the C library's or PCP's own. */
#define INTERPOSED __attribute__((visibility("default")))
/* Marks what only some processes have. Its address is NULL in the others. */
#define IF_LOADED __attribute__((weak, visibility("default")))

/* The next definition of a function that we interpose. */
#define REAL(name)                                                                                                     \
  __extension__({                                                                                                      \
    static void *real_function;                                                                                        \
    (__typeof__(name) *)(real_function ? real_function : (real_function = next_function(#name)));                      \
  })

/* Also looks in PCP's libraries where an interpreter or a DSO has loaded them privately. */
void *next_function(const char *name);

/* Call it from a constructor. `start` runs at once in the process that dbpmda started, and in a child of that, as under
 * a wrapper script, when it turns out to be the agent. It never runs in the agent's helpers. */
void when_agent(void (*start)(void));
/* Whether `start` has run in this very process, and not in one that it was forked from. */
int is_agent(void);
/* False while the process may still be a wrapper. */
int is_known_agent(void);
int debugger_pid(void);
/* Whether the process has declared itself to libpcp_pmda as a daemon or a DSO. */
int uses_libpcp(void);

/* The descriptor whose number is in this variable, or -1. Call this, and getenv, only from `start`: our variables are
 * removed once the process is known to be the agent. The result is a high-numbered duplicate, which exec closes. */
int inherited_descriptor(const char *variable);
