/* The signals that a crash raises. */
#pragma once
#include <signal.h>

typedef void signal_handler(int number, siginfo_t *info, void *context);

/* NULL for any other signal. */
const char *fatal_signal_name(int number);
/* Runs the handler on a stack of its own, which an overflow leaves usable. The calling thread gets one. */
void catch_fatal_signal(int number, signal_handler *handler);
/* If the report is not done in a few seconds, as when the crash holds a lock that it needs, the signal kills the process. */
void limit_report(int number);
/* The process ends when the handler returns, with the registers and the core that it would have had without us. */
void die_by_signal(int number);
