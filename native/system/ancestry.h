/* Which process started which, according to /proc. Safe in a signal handler. */
#pragma once
#include <sys/types.h>

struct process {
  pid_t parent, group;
  long resident_pages;
  char name[16];
};

/* Takes a thread too. Returns 0 if there is no such process, or it is hidden from us. */
int describe_process(pid_t pid, struct process *process);
int is_descendant(pid_t pid, pid_t ancestor);
