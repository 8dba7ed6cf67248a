/* How the debugger asks the crash reporter for a stack. */
#pragma once
#include <signal.h>

/* A process without a crash reporter ignores this one. */
#define STACK_REQUEST_SIGNAL SIGURG
/* In si_code. si_errno has the number of the system call that the thread is in, or -1, and si_value its first argument. */
#define STACK_REQUEST_CODE SI_QUEUE
