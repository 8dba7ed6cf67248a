/* Reads the carried files out of the executable. */
#include "payload.h"
#include <elf.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/auxv.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static _Noreturn void give_up(const char *reason) {
  fprintf(stderr, "dbpmda: cannot unpack this executable: %s\n", reason);
  exit(1);
}

static struct bytes map_executable(void) {
  int fd = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
  if (fd < 0) fd = open((const char *)getauxval(AT_EXECFN), O_RDONLY | O_CLOEXEC);
  struct stat status;
  if (fd < 0 || fstat(fd, &status) < 0) give_up(strerror(errno));
  /* Copied without faults, the runtime is cached in large pieces, and then every start maps it sooner. */
  const char *start = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE | MAP_POPULATE, fd, 0);
  if (start == MAP_FAILED) give_up(strerror(errno));
  close(fd);
  return (struct bytes){start, status.st_size};
}

static const void *part_of(struct bytes whole, size_t offset, size_t size) {
  if (offset > whole.size || size > whole.size - offset) give_up("it has been cut short; copy it again");
  return whole.start + offset;
}

struct bytes contents_of(const struct carried_file *file) {
  static struct bytes executable;
  if (!executable.start) executable = map_executable();
  const Elf64_Ehdr *header = part_of(executable, 0, sizeof *header);
  const Elf64_Shdr *sections = part_of(executable, header->e_shoff, header->e_shnum * sizeof *sections);
  for (const Elf64_Shdr *section = sections; section < sections + header->e_shnum; section++) {
    size_t name_offset = sections[header->e_shstrndx].sh_offset + section->sh_name;
    if (strcmp(part_of(executable, name_offset, 1), file->section) != 0) continue;
    return (struct bytes){part_of(executable, section->sh_offset, section->sh_size), section->sh_size};
  }
  give_up("a part of it is missing; copy it again");
}
