/* Tells an exception that a Python agent did not catch from a traceback that it, or a helper, only printed. */
#pragma once

/* Call it once the interpreter runs. From then on, each such exception also writes a line of JSON to stderr, which
 * src/diagnosis/uncaught_exceptions.ts takes out of the log again. It does nothing in any other agent, or in the open one. */
void report_python_exceptions(void);
