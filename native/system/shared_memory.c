/* Memory that a child can map too. Pages that nobody touches cost nothing. */
#include "../export.h"
#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

/* Returns a descriptor, or a negated errno. */
EXPORT int sys_make_memory(size_t size) {
  int fd = memfd_create("dbpmda", MFD_CLOEXEC);
  if (fd < 0) return -errno;
  if (ftruncate(fd, size) == 0) return fd;
  int error = errno;
  close(fd);
  return -error;
}

EXPORT void *sys_map_memory(int fd, size_t size) {
  void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_NORESERVE, fd, 0);
  return memory == MAP_FAILED ? NULL : memory;
}

EXPORT void sys_unmap_memory(void *memory, size_t size) { munmap(memory, size); }
