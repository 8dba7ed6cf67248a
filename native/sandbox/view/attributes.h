/* The modes, owners, times and extended attributes of files, in the sandbox's view. `flags` are those of the *at calls.
 * For a change, a NULL path means the file that is open as `folder`. */
#pragma once
#include <sys/stat.h>
#include <sys/time.h>
#include <utime.h>

int stat_in_view(int folder, const char *path, struct stat *status, int flags);
int statx_in_view(int folder, const char *path, int flags, unsigned mask, struct statx *status);

int chmod_in_view(int folder, const char *path, int flags, mode_t mode);
int chown_in_view(int folder, const char *path, int flags, uid_t user, gid_t group);
int set_times_in_view(int folder, const char *path, int flags, const struct timespec *times);
int set_microseconds_in_view(int folder, const char *path, int flags, const struct timeval *times);
int set_seconds_in_view(const char *path, const struct utimbuf *times);
/* `rest` has the name, the value, its size and the flags. */
int set_xattr_in_view(int folder, const char *path, int flags, const long *rest);
int remove_xattr_in_view(int folder, const char *path, int flags, const char *name);
