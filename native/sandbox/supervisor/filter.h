/* The seccomp filter, which catches the changes and signals that go round the sandbox's library. */
#pragma once

enum filter_mode {
  /* Such a call fails. */
  REFUSE_CHANGES,
  /* It waits for the supervisor, which makes it in the sandbox's view. */
  FORWARD_CHANGES,
  /* So does every call that looks at a path, for a program that cannot load the library. */
  FORWARD_PATHS
};

/* Once, for this process and all that it starts. Returns the listener where calls are forwarded, 0, or a negated errno. */
int install_filter(enum filter_mode mode);
