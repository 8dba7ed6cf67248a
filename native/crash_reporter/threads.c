#include "threads.h"
#include "../preload/preload.h"
#include <signal.h>
#include <sys/mman.h>

#define SIGNAL_STACK_BYTES (128 * 1024)

/* Lies at the far end of the thread's signal stack. */
struct thread_start {
  void *(*routine)(void *);
  void *argument;
};

static pthread_key_t stack_key;
static int is_watching;

static void drop_stack(void *memory) {
  stack_t present;
  if (sigaltstack(NULL, &present) == 0 && present.ss_sp == memory) sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
  munmap(memory, SIGNAL_STACK_BYTES);
}

void watch_new_threads(void) { is_watching = pthread_key_create(&stack_key, drop_stack) == 0; }

static void *start_thread(void *memory) {
  struct thread_start start = *(struct thread_start *)memory;
  sigaltstack(&(stack_t){.ss_sp = memory, .ss_size = SIGNAL_STACK_BYTES}, NULL);
  pthread_setspecific(stack_key, memory);
  return start.routine(start.argument);
}

int create_watched_thread(pthread_t *thread, const pthread_attr_t *attributes, void *(*routine)(void *), void *argument) {
  struct thread_start *start = MAP_FAILED;
  if (is_watching) start = mmap(NULL, SIGNAL_STACK_BYTES, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (start == MAP_FAILED) return REAL(pthread_create)(thread, attributes, routine, argument);
  *start = (struct thread_start){routine, argument};
  int error = REAL(pthread_create)(thread, attributes, start_thread, start);
  if (error) munmap(start, SIGNAL_STACK_BYTES);
  return error;
}

INTERPOSED __attribute__((weak)) int pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                                                    void *(*routine)(void *), void *argument) {
  return create_watched_thread(thread, attributes, routine, argument);
}
