/* Runs our own code in a Python agent's interpreter. Not for a signal handler. */
#pragma once

/* The code has globals of its own, and an exception in it is dropped. Does nothing unless Python has started. */
void run_python_quietly(const char *code);
