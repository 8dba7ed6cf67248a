/* The folder that holds a sandbox's changes. Each real folder with changed entries has a layer in it: a folder, named
 * by a hash of the real path, whose entries hide the real ones. An entry is a file, a whole tree, or a whiteout, which
 * stands for a removed name. */
#pragma once
#include <limits.h>
#include <stddef.h>

#define LIBRARY_NAME "libdbpmda-sandbox.so"
#define INDEX_NAME "index"
#define INDEX_BYTES 4096

/* Without a trailing slash. */
extern char store[PATH_MAX];

/* Returns 0 or a negated errno. */
int open_store(const char *folder, size_t length);

/* An index that all processes share spares most lookups a visit to the layers. It may err only towards yes. */
int has_changes(void);
int has_changes_in_kernel_files(void);
int may_be_changed(const char *entry, size_t length);
void index_change(const char *name);

/* Whether an absolute path is in /proc or /sys. */
int is_kernel_file(const char *name);

/* These write to `path`, which holds PATH_MAX. A real folder's name has `length` bytes, and the root's has none. */
void layer_path(char *path, const char *folder, size_t length);
/* The file whose mode, owner and times stand for those of a real folder, device or socket. */
void attributes_path(char *path, const char *name);
/* A new name at which to prepare a file. */
void draft_path(char *path);

/* Returns 0 or a negated errno. */
int make_layer(const char *folder, size_t length);
/* If `path` is in a layer, writes the name of the layer's real folder to `folder` and returns the rest of `path`. */
const char *split_private_path(const char *path, char *folder);

int make_whiteout(const char *path);
int is_whiteout(int folder, const char *path);
