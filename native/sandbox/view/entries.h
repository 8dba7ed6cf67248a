/* Adding, removing and moving the entries of folders, in the sandbox's view. Each is as its system call. */
#pragma once
#include "locate.h"

/* Reserves `at->private_path` for a new entry. Pass the result of making it to `finish_entry`, which returns that. */
int begin_entry(struct location *at, int folder, const char *path);
int finish_entry(const struct location *at, int result);

int mkdir_in_view(int folder, const char *path, mode_t mode);
int mknod_in_view(int folder, const char *path, mode_t mode, dev_t device);
int symlink_in_view(const char *target, int folder, const char *path);
int link_in_view(int old_folder, const char *old_path, int folder, const char *path, int flags);
int unlink_in_view(int folder, const char *path, int flags);
int rename_in_view(int old_folder, const char *old_path, int folder, const char *path, unsigned flags);
