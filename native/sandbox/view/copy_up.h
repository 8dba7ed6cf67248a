/* Gives a file its place in the store, so that it can be changed there. */
#pragma once
#include "locate.h"

/* As access(2), by the effective user. */
int check_rights(int folder, const char *path, int wanted);
/* Whether the caller may add, remove or replace this entry of its folder. */
int check_folder_rights(const struct location *at);

/* Makes `at->private_path` a free name, if it is not a private file's. If nothing is then made there, `hide_real_file`
 * must follow. */
int reserve_entry(struct location *at);
/* Puts a whiteout at the free `at->private_path`, if there is a real file to hide. */
int hide_real_file(const struct location *at);

enum content { WITHOUT_CONTENT, WITH_CONTENT };

/* Replaces a real file by a private copy, and a real folder by a copy of its whole tree. */
int copy_up(struct location *at, enum content content);
/* Makes the file for `attributes_path`, unless it is there. */
int copy_attributes(const struct location *at, char *path);
