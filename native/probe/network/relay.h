/* Talks to the relay, the process of dbpmda's that decides what each address is and stands in for servers.
 * src/inputs/server/relay/probe_port.ts is the other side. Nothing here allocates, locks or changes errno. */
#pragma once
#include <stddef.h>

/* The first byte of an answer. */
enum verdict {
  /* Make the real call. */
  VERDICT_REAL = 'r',
  /* Give the agent a stand-in, and the relay its other end. */
  VERDICT_STAND_IN = 's',
  /* The same, and give the relay a connection to the real server too. */
  VERDICT_PASS = 'p',
  /* The same, or a stand-in alone if there is no real server. */
  VERDICT_TRY = 't',
  VERDICT_ERROR = 'e'
};

#define ANSWER_BYTES 1024
#define NO_DESCRIPTOR (-1)

struct answer {
  enum verdict verdict;
  /* With VERDICT_ERROR, the errno. */
  int error;
  /* Words, each with a blank after it. */
  char text[ANSWER_BYTES];
};

/* False unless dbpmda has started one for this agent. */
int has_relay(void);
/* If the relay cannot be reached, a copy that is to have only the recording gets an error. */
struct answer ask_relay(const char *verb, const char *name, const char *detail);
/* The relay gets copies of the descriptors. Returns 0 if it cannot be reached. */
int tell_relay(const char *verb, const char *name, const char *detail, int first, int second);
