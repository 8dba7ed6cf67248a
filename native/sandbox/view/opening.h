/* Opening files in the sandbox's view. */
#pragma once
#include <fcntl.h>

/* An open with none of these changes nothing. */
#define CHANGING_FLAGS (O_WRONLY | O_RDWR | O_CREAT | O_TRUNC)
/* A result for the supervisor only: the call is harmless, and the process must make it itself. */
#define LET_THROUGH (-4096)

/* As openat. */
long open_in_view(int folder, const char *path, int flags, int mode);
long truncate_in_view(const char *path, off_t length);
