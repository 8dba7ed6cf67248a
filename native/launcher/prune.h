/* Removes from the cache what nobody needs. Nothing here is an error: what stays is tried again at the next start. */
#pragma once

enum occasion { ORDINARY_START, UNPACKING };

/* Other versions, and the files of interrupted starts. The caller holds the root's lock. */
void prune(const char *root, enum occasion occasion);
