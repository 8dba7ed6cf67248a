/* A copy may signal and trace only its own processes. */
#pragma once
#include <sys/types.h>

/* As the process that supervises a copy appears in /proc. */
#define SUPERVISOR_NAME "pmda-supervisor"

/* Takes a thread too. */
int is_in_copy(pid_t pid);
/* Returns 0, or the negated errno with which to refuse. `target` is as for kill(2). */
int check_signal(pid_t target, int number);
/* The same for the process behind a pidfd. */
int check_signal_by_descriptor(int fd, int number);
