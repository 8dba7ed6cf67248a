/* The process whose call the supervisor is making. A failure is a negated errno. */
#pragma once
#include <sys/types.h>

struct caller {
  pid_t pid;
  int memory;
  uid_t user;
  gid_t group;
  mode_t umask;
};

/* Also changes to its current folder. */
int open_caller(struct caller *caller, pid_t pid);
void close_caller(const struct caller *caller);

/* Has the kernel check our access to files as it would the caller's. */
void assume_identity(const struct caller *caller);
void resume_identity(void);

/* Returns a descriptor of ours for one of the caller's, or -1. */
int open_callers_file(const struct caller *caller, int fd);
int read_callers_bytes(const struct caller *caller, off_t address, void *bytes, size_t size);
/* `text` holds PATH_MAX. */
int read_callers_text(const struct caller *caller, off_t address, char *text);
int write_callers_bytes(const struct caller *caller, off_t address, const void *bytes, size_t size);
