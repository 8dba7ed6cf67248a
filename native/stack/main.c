/* Reads stacks and debug information. It is a program, so that a damaged file or a frozen agent costs only this.
 *
 *   dbpmda-stack resolve [FILE OFFSET]...   for each place: the pair's index, 1 if inlined, line, function, folder and
 *                                           file, each with a NUL
 *   dbpmda-stack print [FILE OFFSET]...     a backtrace, for a debugger that its DSO has taken along
 *   dbpmda-stack threads PID                the stacks of a running process */
#include "libdw.h"
#include "places.h"
#include "threads.h"
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* src/diagnosis/stack_tool.ts has the same number. */
#define LACKS_LIBDW 3

static void print_fields(int index, const struct place *place) {
  printf("%d%c%d%c%d%c", index, 0, place->is_inlined, 0, place->line, 0);
  printf("%s%c%s%c%s%c", place->function, 0, place->folder, 0, place->file, 0);
}

static void print_line(const char *path, uint64_t offset, const struct place *place) {
  static int number;
  printf("#%d %s ", number++, *place->function ? place->function : "??");
  if (place->line > 0) printf("(%s:%d)%s\n", basename(place->file), place->line, place->is_inlined ? " [inlined]" : "");
  else printf("(%s%s0x%lx)\n", path, *path ? "+" : "", (unsigned long)offset);
}

int main(int count, char **arguments) {
  if (count < 2) return EXIT_FAILURE;
  bool has_libdw = load_libdw();
  if (strcmp(arguments[1], "threads") == 0) {
    if (has_libdw && count == 3) print_threads(atoi(arguments[2]));
  } else {
    for (int i = 2; i + 1 < count; i += 2) {
      struct place places[MAX_PLACES];
      uint64_t offset = strtoull(arguments[i + 1], NULL, 16);
      int found = (has_libdw ? find_places : find_symbol)(arguments[i], offset, places);
      for (int j = 0; j < found; j++) {
        if (strcmp(arguments[1], "print") == 0) print_line(arguments[i], offset, &places[j]);
        else print_fields(i / 2 - 1, &places[j]);
      }
      fflush(stdout);
    }
  }
  return has_libdw ? EXIT_SUCCESS : LACKS_LIBDW;
}
