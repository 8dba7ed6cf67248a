/* The memory that we share with dbpmda: feeds come in, and a journal of reads goes out. A forked helper still has it
 * when it has closed every descriptor. src/probe/inputs/board.ts has the same layout. */
#pragma once
#include <stdatomic.h>
#include <stdint.h>

#define LAYERS 2

struct input_board {
  /* Counts the processes that the probe has been loaded into. */
  _Atomic uint32_t entries;
  /* Goes up when the feeds change. */
  _Atomic uint32_t generation;
  /* The offset of each layer's table, or 0. The first layer holds fuzz's damage, and hides the user's feeds. */
  _Atomic uint32_t tables[LAYERS];
  /* Counts the reads that the first layer has answered. */
  _Atomic uint32_t hits;
  /* The offset is 0 where no journal is wanted. */
  uint32_t journal_offset, journal_size;
  _Atomic uint32_t journal_used, journal_losses;
  /* Goes up when dbpmda has read the journal. */
  _Atomic uint32_t epoch;
};

/* NULL unless dbpmda has asked for feeds or a journal. */
extern struct input_board *inputs;

static inline char *on_board(uint32_t offset) { return (char *)inputs + offset; }
