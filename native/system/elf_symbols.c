/* What ELF files define and need. Unlike dladdr, this sees static functions, which most callbacks are. */
#include "elf_symbols.h"
#include "../export.h"
#include <elf.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#if defined(__x86_64__)
#define OWN_MACHINE EM_X86_64
#else
#define OWN_MACHINE EM_AARCH64
#endif

struct elf {
  const char *bytes;
  uint64_t size;
  /* NULL unless the file is a 64-bit one. */
  const Elf64_Ehdr *header;
  const Elf64_Shdr *sections;
  int section_count;
};

static int is_inside(const struct elf *elf, uint64_t offset, uint64_t length) {
  return offset <= elf->size && length <= elf->size - offset;
}

/* Returns whether it is an ELF file, which must then be closed. */
static int open_elf(const char *path, struct elf *elf) {
  int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
  if (fd < 0) return 0;
  struct stat status;
  int is_fit = fstat(fd, &status) == 0 && status.st_size >= (off_t)sizeof(Elf64_Ehdr);
  const Elf64_Ehdr *header = is_fit ? mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, fd, 0) : MAP_FAILED;
  close(fd);
  if (header == MAP_FAILED) return 0;
  if (memcmp(header->e_ident, ELFMAG, SELFMAG) != 0) {
    munmap((void *)header, status.st_size);
    return 0;
  }
  *elf = (struct elf){.bytes = (const char *)header, .size = status.st_size};
  if (header->e_ident[EI_CLASS] != ELFCLASS64) return 1;
  elf->header = header;
  if (!is_inside(elf, header->e_shoff, header->e_shnum * sizeof(Elf64_Shdr))) return 1;
  elf->sections = (const Elf64_Shdr *)(elf->bytes + header->e_shoff);
  elf->section_count = header->e_shnum;
  return 1;
}

static void close_elf(const struct elf *elf) { munmap((void *)elf->bytes, elf->size); }

/* The number of whole entries of this size that a section has within the file. */
static uint64_t entries_in(const struct elf *elf, const Elf64_Shdr *section, size_t size) {
  return is_inside(elf, section->sh_offset, section->sh_size) ? section->sh_size / size : 0;
}

/* A string from the table that goes with a section; empty if the file is damaged. */
static const char *string_of(const struct elf *elf, const Elf64_Shdr *section, uint64_t index) {
  if (section->sh_link >= (unsigned)elf->section_count) return "";
  const Elf64_Shdr *table = &elf->sections[section->sh_link];
  if (index >= entries_in(elf, table, 1) || elf->bytes[table->sh_offset + table->sh_size - 1] != '\0') return "";
  return elf->bytes + table->sh_offset + index;
}

static int visit_table(const struct elf *elf, const Elf64_Shdr *table, function_visitor visit, void *context) {
  const Elf64_Sym *symbols = (const Elf64_Sym *)(elf->bytes + table->sh_offset);
  for (uint64_t i = 0; i < entries_in(elf, table, sizeof *symbols); i++) {
    const Elf64_Sym *symbol = &symbols[i];
    if (ELF64_ST_TYPE(symbol->st_info) != STT_FUNC || symbol->st_shndx == SHN_UNDEF) continue;
    if (visit(string_of(elf, table, symbol->st_name), symbol->st_value, symbol->st_size, context)) return 1;
  }
  return 0;
}

void visit_elf_functions(const char *path, int only_exported, function_visitor visit, void *context) {
  struct elf elf;
  if (!open_elf(path, &elf)) return;
  for (int i = 0; i < elf.section_count; i++) {
    const Elf64_Shdr *section = &elf.sections[i];
    int is_wanted = section->sh_type == SHT_DYNSYM || (section->sh_type == SHT_SYMTAB && !only_exported);
    if (is_wanted && visit_table(&elf, section, visit, context)) break;
  }
  close_elf(&elf);
}

struct listing {
  char *text;
  uint32_t length, capacity;
};

/* Returns nonzero if there is no room. */
static int append_line(struct listing *listing, const char *label, const char *name) {
  uint32_t room = listing->capacity - listing->length;
  uint32_t length = snprintf(listing->text + listing->length, room, "%s%s\n", label, name);
  if (length >= room) return 1;
  listing->length += length;
  return 0;
}

static int append_name(const char *name, uint64_t address, uint64_t size, void *context) {
  (void)address, (void)size;
  return append_line(context, "", name);
}

/* Writes the exported functions' names, one on each line. Returns the length written. */
EXPORT uint32_t sys_exported_functions(const char *path, char *text, uint32_t capacity) {
  struct listing listing = {text, 0, capacity};
  visit_elf_functions(path, 1, append_name, &listing);
  return listing.length;
}

static void list_loader(const struct elf *elf, struct listing *listing) {
  const Elf64_Ehdr *header = elf->header;
  if (!is_inside(elf, header->e_phoff, header->e_phnum * sizeof(Elf64_Phdr))) return;
  const Elf64_Phdr *segments = (const Elf64_Phdr *)(elf->bytes + header->e_phoff);
  for (const Elf64_Phdr *segment = segments; segment < segments + header->e_phnum; segment++) {
    if (segment->p_type != PT_INTERP || !is_inside(elf, segment->p_offset, segment->p_filesz)) continue;
    const char *path = elf->bytes + segment->p_offset;
    if (memchr(path, '\0', segment->p_filesz)) append_line(listing, "loader ", path);
  }
}

static void list_libraries(const struct elf *elf, const Elf64_Shdr *section, struct listing *listing) {
  const Elf64_Dyn *entries = (const Elf64_Dyn *)(elf->bytes + section->sh_offset);
  for (uint64_t i = 0; i < entries_in(elf, section, sizeof *entries); i++) {
    const char *text = string_of(elf, section, entries[i].d_un.d_val);
    if (entries[i].d_tag == DT_NEEDED) append_line(listing, "library ", text);
    else if (entries[i].d_tag == DT_RUNPATH || entries[i].d_tag == DT_RPATH) append_line(listing, "folders ", text);
  }
}

static void list_imports(const struct elf *elf, const Elf64_Shdr *table, struct listing *listing) {
  const Elf64_Sym *symbols = (const Elf64_Sym *)(elf->bytes + table->sh_offset);
  for (uint64_t i = 1; i < entries_in(elf, table, sizeof *symbols); i++) {
    if (symbols[i].st_shndx != SHN_UNDEF || ELF64_ST_BIND(symbols[i].st_info) == STB_WEAK) continue;
    append_line(listing, "import ", string_of(elf, table, symbols[i].st_name));
  }
}

/* Writes "machine own" or "machine other", and for our own kind the lines "loader PATH", "library NAME", "folders
 * RUNPATH" and "import SYMBOL". Returns the length written, which is 0 if it is no ELF file. */
EXPORT uint32_t sys_elf_needs(const char *path, char *text, uint32_t capacity) {
  struct listing listing = {text, 0, capacity};
  struct elf elf;
  if (!open_elf(path, &elf)) return 0;
  int is_own = elf.header && elf.header->e_machine == OWN_MACHINE;
  append_line(&listing, "machine ", is_own ? "own" : "other");
  if (is_own) list_loader(&elf, &listing);
  for (int i = 0; is_own && i < elf.section_count; i++) {
    const Elf64_Shdr *section = &elf.sections[i];
    if (section->sh_type == SHT_DYNAMIC) list_libraries(&elf, section, &listing);
    else if (section->sh_type == SHT_DYNSYM) list_imports(&elf, section, &listing);
  }
  close_elf(&elf);
  return listing.length;
}
