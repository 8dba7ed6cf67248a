/* Starts the agent under the kernel's restrictions. */
#pragma once
#include "settings.h"
#include <sys/types.h>

/* Returns its pid or a negated errno. `*listener` is where its calls are forwarded, or -1. */
pid_t launch_agent(const struct settings *settings, int *listener);

/* Tries them out. `unwanted` is a text with any of "forwarding", "seccomp" and "landlock", to leave those out. */
int strongest_backstop(const char *unwanted);
