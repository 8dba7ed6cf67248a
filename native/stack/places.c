#include "places.h"
#include "../system/elf_symbols.h"
#include "demangle.h"
#include "libdw.h"
#include <stdlib.h>
#include <string.h>

static const char *or_empty(const char *text) { return text ? text : ""; }

struct search {
  uint64_t offset;
  char *name;
};

static int match_function(const char *name, uint64_t start, uint64_t size, void *context) {
  struct search *search = context;
  /* Of a function's several names, the shortest is the one that people know. */
  if (search->offset - start < size && (!search->name || strlen(name) < strlen(search->name))) {
    free(search->name);
    search->name = strdup(name);
  }
  return 0;
}

int find_symbol(const char *path, uint64_t offset, struct place places[MAX_PLACES]) {
  struct search search = {offset, NULL};
  visit_elf_functions(path, 0, match_function, &search);
  places[0] = (struct place){demangled(or_empty(search.name)), "", "", 0, false};
  return 1;
}

struct known_module {
  const char *path;
  dwfl_module *module;
  struct known_module *next;
};

/* Each has a set to itself, so that all can lie at their files' own addresses. */
static dwfl_module *module_at(const char *path) {
  static struct known_module *modules;
  for (struct known_module *known = modules; known; known = known->next) {
    if (strcmp(known->path, path) == 0) return known->module;
  }
  struct known_module *added = malloc(sizeof *added);
  dwfl *set = begin_modules();
  if (!added || !set) return NULL;
  *added = (struct known_module){path, libdw.dwfl_report_elf(set, path, path, -1, 0, true), modules};
  libdw.dwfl_report_end(set, NULL, NULL);
  modules = added;
  return added->module;
}

/* Asks each unit, because clang leaves out the index that libdw would use. Makes `address` the unit's own. */
static dwarf_die *unit_of(dwfl_module *module, uint64_t *address) {
  uint64_t bias;
  for (dwarf_die *unit = NULL; (unit = libdw.dwfl_module_nextcu(module, unit, &bias));) {
    if (libdw.dwarf_haspc(unit, *address - bias) <= 0) continue;
    *address -= bias;
    return unit;
  }
  return NULL;
}

/* Appends the function around the address, and then the calls inlined there. Returns the new count. */
static int find_functions(dwarf_die *parent, uint64_t address, dwarf_die *functions, int count) {
  dwarf_die child;
  for (int status = libdw.dwarf_child(parent, &child); status == 0; status = libdw.dwarf_siblingof(&child, &child)) {
    int tag = libdw.dwarf_tag(&child);
    if (tag == TAG_NAMESPACE) {
      int found = find_functions(&child, address, functions, count);
      if (found > count) return found;
    } else if (libdw.dwarf_haspc(&child, address) > 0) {
      if (count < MAX_PLACES && (tag == TAG_SUBPROGRAM || tag == TAG_INLINED_SUBROUTINE)) functions[count++] = child;
      return find_functions(&child, address, functions, count);
    }
  }
  return count;
}

static const char *text_of(dwarf_die *die, unsigned name) {
  dwarf_attribute attribute;
  return or_empty(libdw.dwarf_formstring(libdw.dwarf_attr_integrate(die, name, &attribute)));
}

/* Only the mangled name of a C++ function has its class and namespace. */
static const char *name_of(dwarf_die *function) {
  const char *mangled = text_of(function, AT_LINKAGE_NAME), *readable = demangled(mangled);
  return readable == mangled ? text_of(function, AT_NAME) : readable;
}

static uint64_t number_of(dwarf_die *die, unsigned name) {
  dwarf_attribute attribute;
  uint64_t number;
  return libdw.dwarf_formudata(libdw.dwarf_attr_integrate(die, name, &attribute), &number) == 0 ? number : 0;
}

static const char *file_of_call(dwarf_die *unit, dwarf_die *call) {
  dwarf_files *files;
  if (libdw.dwarf_getsrcfiles(unit, &files, NULL) != 0) return "";
  return or_empty(libdw.dwarf_filesrc(files, number_of(call, AT_CALL_FILE), NULL, NULL));
}

/* Its lines tell an agent's author nothing, and take a tenth of a second to unpack. */
static bool is_c_library(const char *path) { return strstr(path, "/libc.so.") || strstr(path, "/libc-2."); }

int find_places(const char *path, uint64_t offset, struct place places[MAX_PLACES]) {
  dwfl_module *module = module_at(path);
  find_symbol(path, offset, places);
  if (!module) return 1;
  struct place place = places[0];
  /* libdw also has the symbols of a separate debug file. */
  if (!*place.function) places[0].function = place.function = demangled(or_empty(libdw.dwfl_module_addrname(module, offset)));
  dwarf_die *unit = is_c_library(path) ? NULL : unit_of(module, &offset);
  if (!unit) return 1;

  dwarf_line *line = libdw.dwarf_getsrc_die(unit, offset);
  if (line && libdw.dwarf_lineno(line, &place.line) == 0) place.file = or_empty(libdw.dwarf_linesrc(line, NULL, NULL));
  place.folder = text_of(unit, AT_COMP_DIR);
  places[0] = place;
  /* With -gsplit-dwarf, the functions are described in a file beside the object. */
  dwarf_die split, functions[MAX_PLACES];
  if (libdw.dwarf_cu_info(unit->unit, 0, 0, 0, &split, 0, 0, 0) == 0 && split.position) unit = &split;
  int count = find_functions(unit, offset, functions, 0);
  for (int i = 0; i < count; i++) {
    dwarf_die *function = &functions[count - 1 - i];
    place.function = name_of(function);
    place.is_inlined = i < count - 1;
    places[i] = place;
    place.file = file_of_call(unit, function);
    place.line = number_of(function, AT_CALL_LINE);
  }
  return count > 0 ? count : 1;
}
