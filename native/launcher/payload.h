/* The files that the executable carries. The build writes the definitions. */
#pragma once
#include <stddef.h>

struct carried_file {
  const char *name;
  const char *start;
  const char *end;
};

/* Files that are unpacked into one folder, which is named after their contents. */
struct payload {
  const char *folder;
  const struct carried_file *files;
  size_t count;
};

extern const struct payload runtime_payload;
extern const struct payload program_payload;

#define EMBED(name, quoted_path)                                                                                       \
  __asm__(".pushsection .rodata\n" #name "_start: .incbin " quoted_path "\n" #name "_end:\n.popsection");              \
  extern const char name##_start[] __attribute__((visibility("hidden")));                                              \
  extern const char name##_end[] __attribute__((visibility("hidden")))
