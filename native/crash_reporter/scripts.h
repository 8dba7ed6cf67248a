/* The frames of a Python or Perl agent. */
#pragma once
#include <stdbool.h>

/* "python", "perl" or "native". */
const char *agent_language(void);
/* Writes this thread's frames, if it has any, as Python's faulthandler does. Those of Python's other threads follow as
 * stacks of their own. For a signal handler. */
void write_script_frames(int fd, bool wants_all_threads);
