#pragma once

/* Lets the guard catch bad pointers in a DSO's replies. Any other fault goes on to native/crash_reporter or a sanitizer. */
void dso_catch_faults(void);
/* The same for a DSO in the debugger's process, whose crash or exit is reported on stderr. `tool` is native/stack. */
void dso_report_crashes(const char *tool);
