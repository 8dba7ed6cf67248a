/* The one DSO that is open in this process. */
#pragma once
#include "abi.h"
#include "guard.h"

/* How far `dso_open` got. src/transports/dso/start.ts has the same numbers. */
enum { DSO_STARTED, DSO_NOT_LOADED, DSO_LACKS_INIT };

/* What the agent's init function set, or why it was not called. */
struct dso_start {
  int stage, status, interface, pmapi, domain, flags;
  char loader_error[1024];
};

extern struct dispatch agent;
/* From the agent's own libpcp; NULL when it has none. */
extern void (*free_label_sets)(struct label_set *, int count);

/* Calls one of the agent's callbacks and gives its status. */
#define CALL_AGENT(callback, ...)                                                                                      \
  __extension__({                                                                                                      \
    begin_callback(#callback, agent.callback == NULL);                                                                 \
    int callback_status = agent.callback(__VA_ARGS__, agent.extension);                                                \
    end_callback();                                                                                                    \
    callback_status;                                                                                                   \
  })

/* `debug_options` are separated by commas. It first unloads the last DSO. */
void dso_open(const char *path, const char *init, int domain, const char *debug_options, struct dso_start *start);
void dso_unload(void);
void dso_set_debug(const char *options);
/* Says whose the next callback's request is. */
void set_client(int client);
void end_client(int client);
