/* Function names from ELF files. Unlike dladdr, this sees static functions, which most callbacks are. */
#include "elf_symbols.h"
#include "../export.h"
#include <elf.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static int is_inside(uint64_t offset, uint64_t length, uint64_t size) { return offset <= size && length <= size - offset; }

static int visit_table(const char *file, uint64_t size, const Elf64_Shdr *table, const Elf64_Shdr *strings,
                       function_visitor visit, void *context) {
  if (!is_inside(table->sh_offset, table->sh_size, size) || !is_inside(strings->sh_offset, strings->sh_size, size)) return 0;
  const char *names = file + strings->sh_offset;
  if (strings->sh_size == 0 || names[strings->sh_size - 1] != '\0') return 0;
  const Elf64_Sym *symbols = (const Elf64_Sym *)(file + table->sh_offset);
  for (uint64_t i = 0; i < table->sh_size / sizeof *symbols; i++) {
    const Elf64_Sym *symbol = &symbols[i];
    if (ELF64_ST_TYPE(symbol->st_info) != STT_FUNC || symbol->st_shndx == SHN_UNDEF) continue;
    if (symbol->st_name < strings->sh_size && visit(names + symbol->st_name, symbol->st_value, symbol->st_size, context)) return 1;
  }
  return 0;
}

static void visit_file(const char *file, uint64_t size, int only_exported, function_visitor visit, void *context) {
  const Elf64_Ehdr *header = (const Elf64_Ehdr *)file;
  if (size < sizeof *header || memcmp(header->e_ident, ELFMAG, SELFMAG) != 0 || header->e_ident[EI_CLASS] != ELFCLASS64) return;
  if (!is_inside(header->e_shoff, header->e_shnum * sizeof(Elf64_Shdr), size)) return;
  const Elf64_Shdr *sections = (const Elf64_Shdr *)(file + header->e_shoff);
  for (int i = 0; i < header->e_shnum; i++) {
    const Elf64_Shdr *section = &sections[i];
    int is_wanted = section->sh_type == SHT_DYNSYM || (section->sh_type == SHT_SYMTAB && !only_exported);
    if (!is_wanted || section->sh_link >= header->e_shnum) continue;
    if (visit_table(file, size, section, &sections[section->sh_link], visit, context)) return;
  }
}

void visit_elf_functions(const char *path, int only_exported, function_visitor visit, void *context) {
  int fd = open(path, O_RDONLY | O_CLOEXEC);
  if (fd < 0) return;
  struct stat status;
  void *file = fstat(fd, &status) == 0 ? mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, fd, 0) : MAP_FAILED;
  close(fd);
  if (file == MAP_FAILED) return;
  visit_file(file, status.st_size, only_exported, visit, context);
  munmap(file, status.st_size);
}

struct listing {
  char *text;
  uint32_t length, capacity;
};

static int append_name(const char *name, uint64_t address, uint64_t size, void *context) {
  (void)address, (void)size;
  struct listing *listing = context;
  size_t length = strlen(name);
  if (length + 1 > listing->capacity - listing->length) return 1;
  memcpy(listing->text + listing->length, name, length);
  listing->length += length;
  listing->text[listing->length++] = '\n';
  return 0;
}

/* Writes the exported functions' names, one on each line. Returns the length written. */
EXPORT uint32_t sys_exported_functions(const char *path, char *text, uint32_t capacity) {
  struct listing listing = {text, 0, capacity};
  visit_elf_functions(path, 1, append_name, &listing);
  return listing.length;
}
