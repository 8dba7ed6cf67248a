/* The part of elfutils' libdw that we call. It is loaded at run time, so neither building nor running needs it. */
#pragma once
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

typedef struct dwfl dwfl;
typedef struct dwfl_module dwfl_module;
typedef struct dwfl_frame dwfl_frame;
typedef struct dwarf_line dwarf_line;
typedef struct dwarf_files dwarf_files;
/* These two only need the size that libdw gives them, and `unit` its place. */
typedef struct {
  void *position, *unit, *others[2];
} dwarf_die;
typedef struct {
  void *words[3];
} dwarf_attribute;

enum { TAG_INLINED_SUBROUTINE = 0x1d, TAG_SUBPROGRAM = 0x2e, TAG_NAMESPACE = 0x39 };
enum { AT_NAME = 0x03, AT_COMP_DIR = 0x1b, AT_CALL_FILE = 0x58, AT_CALL_LINE = 0x59, AT_LINKAGE_NAME = 0x6e };

#define LIBDW_FUNCTIONS(F)                                                                                             \
  F(dwfl *, dwfl_begin, (const void *callbacks))                                                                       \
  F(int, dwfl_report_end, (dwfl *, void *removed, void *context))                                                      \
  F(dwfl_module *, dwfl_report_elf, (dwfl *, const char *name, const char *path, int fd, uint64_t base, bool is_bias)) \
  F(dwfl_module *, dwfl_addrmodule, (dwfl *, uint64_t address))                                                        \
  F(const char *, dwfl_module_addrname, (dwfl_module *, uint64_t address))                                             \
  F(void *, dwfl_module_getelf, (dwfl_module *, uint64_t *bias))                                                       \
  F(const char *, dwfl_module_info, (dwfl_module *, void *, void *, void *, void *, void *, void *, void *))           \
  F(dwarf_die *, dwfl_module_nextcu, (dwfl_module *, dwarf_die *last, uint64_t *bias))                                 \
  F(int, dwfl_linux_proc_report, (dwfl *, pid_t))                                                                      \
  F(int, dwfl_linux_proc_attach, (dwfl *, pid_t, bool is_stopped))                                                     \
  F(int, dwfl_getthread_frames, (dwfl *, pid_t thread, int (*visit)(dwfl_frame *, void *), void *context))             \
  F(bool, dwfl_frame_pc, (dwfl_frame *, uint64_t *address, bool *is_exact))                                            \
  F(int, dwarf_cu_info, (void *unit, void *, void *, void *, dwarf_die *split, void *, void *, void *))                \
  F(int, dwarf_haspc, (dwarf_die *, uint64_t address))                                                                 \
  F(int, dwarf_tag, (dwarf_die *))                                                                                     \
  F(int, dwarf_child, (dwarf_die *, dwarf_die *child))                                                                 \
  F(int, dwarf_siblingof, (dwarf_die *, dwarf_die *sibling))                                                           \
  F(dwarf_attribute *, dwarf_attr_integrate, (dwarf_die *, unsigned name, dwarf_attribute *))                          \
  F(const char *, dwarf_formstring, (dwarf_attribute *))                                                               \
  F(int, dwarf_formudata, (dwarf_attribute *, uint64_t *value))                                                        \
  F(dwarf_line *, dwarf_getsrc_die, (dwarf_die *unit, uint64_t address))                                               \
  F(int, dwarf_lineno, (dwarf_line *, int *number))                                                                    \
  F(const char *, dwarf_linesrc, (dwarf_line *, void *, void *))                                                       \
  F(int, dwarf_getsrcfiles, (dwarf_die *unit, dwarf_files **, size_t *count))                                          \
  F(const char *, dwarf_filesrc, (dwarf_files *, size_t index, void *, void *))

#define DECLARE_FUNCTION(result, name, parameters) result(*name) parameters;
extern struct libdw {
  LIBDW_FUNCTIONS(DECLARE_FUNCTION)
} libdw;

/* Returns whether this machine has the library. */
bool load_libdw(void);
/* An empty set of modules, whose separate debug files are looked for on this machine only. */
dwfl *begin_modules(void);
