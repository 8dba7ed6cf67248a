#pragma once

/* As openat, with the feeds in force and a note in the journal. */
int open_input(int folder, const char *path, int flags, int mode, const void *caller);
