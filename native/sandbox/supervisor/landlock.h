/* Landlock, for a kernel that has no seccomp filters. It is the second choice, since it also keeps a process from
 * reading /proc/PID/io, exe and fd of others, which changes what the proc agent reports. */
#pragma once

/* The versions of its ABI from which it allows renames between folders, guards truncation, and guards signals. */
enum { LANDLOCK_RENAMES = 2, LANDLOCK_TRUNCATION = 3, LANDLOCK_SIGNALS = 6 };

/* 0 if there is none. */
int landlock_version(void);
/* Lets this process, and all that it starts, write only to the store and to harmless devices. Returns 0 or a negated
 * errno. */
int apply_landlock(int version, const char *store);
