/* The C library has many functions for each thing that can be done with a path: plain, large-file, fortified and *at
 * forms, and others that call these internally, where a preloaded library cannot see it. This folder interposes them
 * all, in terms of the few below, which the probe and the sandbox's library each define. */
#pragma once
#include "../preload/preload.h"
#include <dirent.h>
#include <stdio.h>
#include <sys/stat.h>

/* Exports a function under a second name. On 64-bit machines, open64 and its like are the plain functions. */
#define ALSO_NAMED(name, other) __asm__(".globl " #other "\n.type " #other ", %function\n.set " #other ", " #name)

/* The `caller` below, by which the probe tells PCP's own reads from the agent's. */
#define CALLER __builtin_return_address(0)

/* While false, functions that are only wrappers of the others are left to the next library. */
int alters_files(void);

/* As openat. */
int open_path(int folder, const char *path, int flags, int mode, const void *caller);
/* As freopen, or as fopen where `old` is NULL. */
FILE *open_stream(const char *path, const char *mode, FILE *old, const void *caller);
/* As fstatat, statx, faccessat, readlinkat and realpath. */
int status_of(int folder, const char *path, struct stat *status, int flags, const void *caller);
int extended_status_of(int folder, const char *path, int flags, unsigned mask, struct statx *status, const void *caller);
int check_access(int folder, const char *path, int wanted, int flags, const void *caller);
ssize_t read_link(int folder, const char *path, char *target, size_t room, const void *caller);
char *resolve_path(const char *path, char *resolved, const void *caller);
/* As opendir with a folder to start from, readdir and closedir. */
DIR *open_folder(int folder, const char *path, const void *caller);
struct dirent *next_entry(DIR *stream);
int close_folder(DIR *stream);
/* As execve, or as execvpe with `is_searched`. */
int execute(const char *path, char *const *words, char *const *variables, int is_searched);
