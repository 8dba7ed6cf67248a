/* Tells an exception that a Python agent did not catch from a traceback that it, or a helper, only printed. In a copy,
 * each such exception also writes a line of JSON to stderr, which src/diagnosis/uncaught_exceptions.ts reads. */
#pragma once

/* Call it once the agent has imported its modules and set any hooks of its own. It does nothing in any other agent. */
void report_python_exceptions(void);
