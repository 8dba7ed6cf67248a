#pragma once
#include <stdint.h>

/* Returns nonzero to stop. */
typedef int (*function_visitor)(const char *name, uint64_t address, uint64_t size, void *context);

/* Visits the functions that an ELF file defines: all of them, or only the exported ones. Allocates nothing. */
void visit_elf_functions(const char *path, int only_exported, function_visitor visit, void *context);
