/* Python's and Perl's own debuggers would read an agent's stdin, which carries PDUs. */
#pragma once

/* Points them at the console of src/diagnosis/script_console.ts, or without one has them let the agent run. It must be
 * called before the interpreter starts. The user's own PYTHONBREAKPOINT and PERLDB_OPTS win. */
void redirect_script_debuggers(void);
