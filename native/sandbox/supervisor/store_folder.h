/* Making, measuring and removing the store. It lies within a folder that cannot be listed, under a name that cannot be
 * guessed, so that it can be open to whatever user the agent becomes. */
#pragma once

/* Leaves a store that is there as it is. `library` is the file to put into it. Returns 0 or a negated errno. */
int make_store(const char *path, const char *library);
/* The disk space that its files take. */
long long store_bytes(const char *path);
/* Removes it, with the folder that it lies in. */
void remove_store(const char *path);
/* Given that outer folder, removes a store that no supervisor holds: its own may have been killed along with dbpmda. */
void remove_if_abandoned(const char *outer);
