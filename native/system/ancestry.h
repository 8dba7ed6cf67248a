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

/* Goes through all processes of the machine, in the order of their ids. */
struct process_walk {
  int fd;
  long position, size;
  _Alignas(8) char records[2048];
};

void start_process_walk(struct process_walk *walk);
/* Returns its id, or 0 after the last. */
pid_t next_process(struct process_walk *walk, struct process *process);
void end_process_walk(struct process_walk *walk);
