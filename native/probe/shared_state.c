#include "shared_state.h"
#include "../preload/preload.h"
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#define LONGEST_LINE (256u << 10)

struct shared_state *shared;
static char is_locked;
static THREAD_LOCAL int is_writing;
static uint32_t cursor;

void map_shared_state(void) {
  int fd = inherited_descriptor("DBPMDA_HEAP_FD");
  if (fd < 0) return;
  void *memory = mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
  close(fd);
  if (memory == MAP_FAILED) return;
  shared = memory;
  shared->pid = getpid();
}

int begin_line(void) {
  if (!shared || !is_agent() || is_writing || shared->written - shared->taken > RING_BYTES - LONGEST_LINE) return 0;
  is_writing = 1;
  /* A mutex may not be used in a signal handler. */
  while (__atomic_test_and_set(&is_locked, __ATOMIC_ACQUIRE)) sched_yield();
  cursor = shared->written;
  return 1;
}

static void add_byte(char byte) { shared->ring[cursor++ % RING_BYTES] = byte; }

void add_to_line(const char *format, ...) {
  char text[256];
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  for (const char *at = text; *at; at++) add_byte(*at);
}

void add_quoted(const char *text) {
  add_byte('"');
  for (const unsigned char *at = (const unsigned char *)text; *at; at++) {
    if (*at < ' ' || *at == '"' || *at == '\\') add_to_line("\\u%04x", *at);
    else add_byte(*at);
  }
  add_byte('"');
}

void end_line(void) {
  add_byte('\n');
  __atomic_store_n(&shared->written, cursor, __ATOMIC_RELEASE);
  __atomic_clear(&is_locked, __ATOMIC_RELEASE);
  is_writing = 0;
}
