/* The seccomp filter, which catches the changes and signals that go round the sandbox's library. */
#pragma once
#include "policy.h"

/* Once, for this process and all that it starts. Returns the listener where calls are forwarded, 0, or a negated errno. */
int install_filter(enum filter_mode mode);
