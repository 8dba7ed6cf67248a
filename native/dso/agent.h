/* The one DSO that is open in this process. */
#pragma once
#include "abi.h"
#include "crash.h"
#include "record.h"

extern struct dispatch agent;
/* From the agent's own libpcp; NULL when it has none. */
extern void (*free_label_sets)(struct label_set *, int count);

/* Names the callback whose output is about to be read, for messages. */
void begin_callback(const char *name, int is_missing);
void end_callback(void);

/* Calls one of the agent's callbacks and gives its status. */
#define CALL_AGENT(callback, ...)                                                                                      \
  __extension__({                                                                                                      \
    begin_callback(#callback, agent.callback == NULL);                                                                 \
    int callback_status = agent.callback(__VA_ARGS__, agent.extension);                                                \
    end_callback();                                                                                                    \
    callback_status;                                                                                                   \
  })

/* Whether `pointer` is outside every loaded file's static data, as memory from malloc is. */
int is_allocated(const void *pointer);
void release(void *pointer);

void answer_fetch(void);
void answer_store(void);
void answer_profile(void);
void forget_profile(void);
void answer_desc(void);
void answer_instance(void);
void answer_text(void);
void answer_label(void);
void answer_attribute(void);
void answer_pmid(void);
void answer_name(void);
void answer_children(int traverse);
