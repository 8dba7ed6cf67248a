#pragma once

#define PLACE_COUNT 6

/* Writes the path of the cache at one of the places, which are numbered from the best. Makes the folder if need be.
 * Returns 0 if there is no such place, or if it is not the user's alone or runs no programs. */
int find_place(int number, char *root);
