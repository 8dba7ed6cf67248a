/* A seal is a file in an unpacked folder. It records the inode and change time that each file had when it was last
 * seen to be right, so a start need not read them. The seal's own time is when the folder was last used. */
#pragma once
#include "payload.h"
#include <time.h>

/* Also notes the use. */
int is_sealed(const char *folder, const struct payload *payload);
/* A failure only makes the next start compare the files again. */
void write_seal(const char *folder, const struct payload *payload);
/* Returns 0 if the folder has no seal. */
time_t sealed_use(const char *folder);
