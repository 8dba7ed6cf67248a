/* The files that the executable carries. The build writes the definitions. */
#pragma once
#include <stddef.h>

struct carried_file {
  const char *name;
  /* The ELF section that holds its bytes. */
  const char *section;
};

/* Files that are unpacked into one folder, which is named after their contents. */
struct payload {
  const char *folder;
  const struct carried_file *files;
  size_t count;
};

extern const struct payload runtime_payload;
extern const struct payload program_payload;

/* The section is not loaded, so the launcher stays small enough to start, and to explain, under any limit. */
#define EMBED(section, quoted_path) __asm__(".pushsection " section ",\"\",%progbits\n.incbin " quoted_path "\n.popsection")

struct bytes {
  const char *start;
  size_t size;
};

/* Ends the program, after saying why, if the executable cannot be read or has been cut short. */
struct bytes contents_of(const struct carried_file *file);
