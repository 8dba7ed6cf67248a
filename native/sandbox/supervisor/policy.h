/* What the filter does with each system call. */
#pragma once

/* mseal. Some of the calls after it change files, and those yet to come may, so the filter hides them all. */
#define LAST_KNOWN_CALL 462

enum filter_mode {
  /* A change or a signal that goes round the sandbox's library fails. */
  REFUSE_CHANGES,
  /* It waits for the supervisor, which makes it in the sandbox's view. */
  FORWARD_CHANGES,
  /* So does every call that looks at a path, for a program that cannot load the library. */
  FORWARD_PATHS
};

/* The places in the filter's program. Those that start with BY test an argument. */
enum label {
  NEXT,
  FOREIGN_CALL,
  BY_SECOND_FLAGS,
  BY_THIRD_FLAGS,
  BY_HANDLE_FLAGS,
  BY_IOCTL,
  BY_PTRACE,
  BY_SIGNAL_TARGET,
  UNLESS_MARKED,
  INTERCEPT,
  ALLOW,
  FORBID,
  /* As if the kernel lacked it. */
  HIDE,
  LABEL_COUNT
};

/* Each fills in a label for every call up to LAST_KNOWN_CALL. */
void choose_native_targets(unsigned char *targets, enum filter_mode mode);
void choose_i386_targets(unsigned char *targets);
