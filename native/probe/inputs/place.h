/* From a path as the agent spells it to the name that feeds and the journal go by. */
#pragma once
#include <limits.h>

struct place {
  /* For the real call. */
  int folder;
  const char *path;
  /* Whether it depends on the folder in which the agent was started. */
  int is_relative;
  /* Absolute, and without ".", ".." or doubled slashes. */
  char name[PATH_MAX];
};

/* Returns 0 where there are no feeds and no journal, or the path has no name. It sets `folder` and `path` even then. */
int find_place(struct place *place, int folder, const char *path);

/* Call it after each change of the current folder. `name` is NULL unless that is fed, and may then be a stand-in. */
void note_current_folder(const char *name, int is_stand_in, int is_relative);
/* The name of the current folder if that is fed, or NULL. */
const char *fed_current_folder(void);
