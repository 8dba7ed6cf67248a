/* Tells dbpmda what the agent reads. Nothing here allocates, locks or changes errno. */
#pragma once
#include "tracked.h"
#include <stddef.h>
#include <stdint.h>

/* src/probe/inputs/journal.ts has the same numbers, and says what each carries. */
enum note_kind {
  NOTE_START = 1,
  NOTE_FILE,
  NOTE_UNREADABLE,
  NOTE_UNSAVED,
  NOTE_FOLDER,
  NOTE_LOOK,
  NOTE_LINK,
  NOTE_REAL_PATH,
  NOTE_PROGRAM,
  NOTE_OUTPUT,
  NOTE_EXIT,
  NOTE_CALL
};

struct note {
  enum note_kind kind;
  const char *name;
  int error;
  uint32_t number;
  const void *caller, *data;
  size_t length;
  /* Whether the name was given relative to the folder in which the agent started. */
  int is_relative;
};

int keeps_journal(void);
void note(struct note what);
/* Notes an open file that is input, with all that it holds, and leaves its offset alone. */
void note_content(const struct tracked *opened, int fd);
/* Notes a call whose answer is input that no feed can replace. */
void note_call(const char *name, const void *caller);

/* Room for the largest file or listing that a note may carry, or NULL. */
#define MAX_NOTED_BYTES ((size_t)64 << 20)
char *take_scratch(void);
void release_scratch(char *scratch);
