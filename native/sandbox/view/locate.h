/* Resolves a path as the kernel would if the sandbox's changes were real. Nothing in view/ allocates, locks or sets
 * errno, and a failure is a negated errno. */
#pragma once
#include <limits.h>
#include <sys/stat.h>
#include <sys/types.h>

enum presence { ABSENT, REAL_FILE, PRIVATE_FILE };

struct location {
  enum presence presence;
  /* As the copy should see it, unless it is absent. */
  struct stat status;
  /* A pipe, a socket or a deleted file, reached through a link in /proc. */
  int is_nameless;
  /* The folder that the path was relative to, and the length of its name, or -1. The caller may have the right to reach
   * a file from there and not from the root. */
  int start, start_length;
  /* The length of the name of the real folder in whose layer it is, or -1. */
  int layer_length;
  /* What the copy takes for its canonical path. The root's is empty. */
  char name[PATH_MAX];
  /* Only with a `layer_length`. */
  char private_path[PATH_MAX];
};

/* In the supervisor, the process for which it acts, and so the meaning of /proc/self. Otherwise 0. */
extern pid_t acting_for;

/* Only the last part of the path may be absent. `follows` says whether a link in that place is followed. */
int locate(struct location *at, int folder, const char *path, int follows);
int locate_existing(struct location *at, int folder, const char *path, int follows);
/* Whether a path in /proc names a link to a file elsewhere. */
int may_leave_proc(const char *name);
/* A quick test that the kernel would resolve a path to the right file. */
int is_unchanged(int folder, const char *path, int follows);

/* Both are relative to `at->start`. The first ignores the sandbox's changes. */
const char *real_path(const struct location *at);
const char *present_path(const struct location *at);

/* For a call that changes nothing: points `path` at the file that the copy means, perhaps within `at`. */
int redirect(struct location *at, int folder, const char **path, int follows);

int folder_length(const struct location *at);
/* Whether its folder is one that the copy has made, in which the kernel checks rights and finds entries by itself. */
int is_in_private_folder(const struct location *at);
/* Fills in `layer_length` and `private_path` for an entry of a real folder. */
int assign_layer(struct location *at);

/* Rewrites a path in the store as the copy knows it, and leaves any other. It has room for PATH_MAX. */
void to_public_name(char *path);
/* Room for the result of `descriptor_link`. */
#define LINK_BYTES 32
const char *descriptor_link(char *link, int fd);
/* The kernel's path of an open folder, or of the current one. */
int path_of_folder(int folder, char *path);
