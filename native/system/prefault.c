#include "../export.h"
#include <stdint.h>
#include <sys/mman.h>
#include <unistd.h>

/* Linux 5.14 has it. An older one refuses, which only costs speed. */
#define POPULATE_WRITE 23

EXPORT void sys_prefault(uint8_t *buffer, uint32_t offset, uint32_t length) {
  uintptr_t start = (uintptr_t)buffer + offset;
  uintptr_t slack = start % sysconf(_SC_PAGESIZE);
  madvise((void *)(start - slack), length + slack, POPULATE_WRITE);
}
