/* The frames of a Python or Perl agent. */
#pragma once

/* "python", "perl" or "native". */
const char *agent_language(void);
/* Writes this thread's frames, if it has any, as Python's faulthandler does. For a signal handler. */
void write_script_frames(int fd);
