/* What dbpmda asks of a supervisor. src/sandbox/supervised_process.ts gives these as arguments, in this order. */
#pragma once

/* The strongest backstop that the kernel has. src/sandbox/kernel.ts has the same numbers. */
enum backstop {
  NO_BACKSTOP,
  REFUSING_FILTER,
  FORWARDING_FILTER,
  /* The version of its ABI is added to this. */
  LANDLOCK
};

struct settings {
  /* We write three ints to it: the agent's pid or a negated errno, how the agent ended, and 0 when all is gone. */
  int reports;
  /* Each byte is a signal for the agent's group. At its end, the copy ends. */
  int orders;
  /* At its end, the store goes. */
  int sandbox_lifeline;
  int backstop, forwards_lookups;
  long long max_memory_bytes, max_processes, max_file_bytes, max_store_bytes;
  const char *library;
  char **command;
  /* From the environment, which other users cannot read. */
  const char *store;
};
