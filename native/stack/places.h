/* From an address in a file to the places in the source that it stands for. */
#pragma once
#include <stdbool.h>
#include <stdint.h>

/* What is not known is empty, or 0. */
struct place {
  const char *function, *file;
  /* What `file` is relative to, unless that is absolute. */
  const char *folder;
  int line;
  bool is_inlined;
};

#define MAX_PLACES 64

/* Fills `places`, the innermost inlined call first, and returns their count, which is at least 1. */
int find_places(const char *path, uint64_t offset, struct place places[MAX_PLACES]);
/* The same without libdw: one place, with only a function. */
int find_symbol(const char *path, uint64_t offset, struct place places[MAX_PLACES]);
