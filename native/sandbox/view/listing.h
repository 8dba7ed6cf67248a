/* The entries of a real folder together with the sandbox's changes to it. */
#pragma once
#include "locate.h"
#include <dirent.h>

struct merged_listing {
  /* A `struct dirent` for each entry, whose `d_off` is the position of the next. */
  char *records;
  size_t size, room;
};

/* Whether a folder that is open as `fd` has a layer. Its path is then in `layer`, which holds PATH_MAX. */
int find_layer(int fd, char *layer);
/* Leaves `fd` at its start. A listing must be released even if this fails. */
int list_merged(struct merged_listing *listing, int fd, const char *layer);
void release_listing(struct merged_listing *listing);

/* Calls `visit` for each entry but "." and "..", until it returns other than 0. Returns that. */
int for_each_entry(const struct location *folder, int (*visit)(int fd, const char *entry));
