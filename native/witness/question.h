/* How the debugger asks the witness for a stack. */
#pragma once
#include <signal.h>

/* A process without a witness ignores this one. */
#define QUESTION_SIGNAL SIGURG
/* In si_code. si_errno has the number of the system call that the thread is in, or -1, and si_value its first argument. */
#define QUESTION_CODE SI_QUEUE
