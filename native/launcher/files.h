#pragma once
#include <limits.h>

/* Each returns 1, or 0 with errno set. */

/* `path` has room for PATH_MAX bytes. */
int join(char *path, const char *folder, const char *name);
/* Whatever is there: a file, a link or a whole tree. */
int remove_tree(const char *path);
