#pragma once

/* Backtraces go to `fd`: stderr when the agent shares the debugger's process, else a pipe to the debugger. */
void dso_report_crashes(int fd);
