#include "sites.h"
#include "shared_state.h"
#include "request_context.h"
#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <fcntl.h>
#include <unistd.h>

#define BUCKETS 16384
/* AArch64 keeps the signature of a return address in the bits above these. */
#define ADDRESS_BITS 0xffffffffffffu
#define SEARCHED_WORDS 16384
#define GO_ON 0
#define STOP 5

struct site *sites;
static uint32_t buckets[BUCKETS], site_count = 1;
static THREAD_LOCAL int is_unwinding;
static char program_path[PATH_MAX];

/* From libgcc_s, which glibc's own backtrace() loads too. That gives no frame addresses. */
static int (*walk_stack)(int (*visit)(void *frame, void *walk), void *walk);
static uintptr_t (*instruction_of)(void *frame), (*stack_pointer_of)(void *frame);

struct walk {
  struct site site;
  uintptr_t first;
  const uintptr_t *floor;
};

void *private_memory(uint64_t size) {
  void *memory = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) return NULL;
  size_t page = getpagesize();
  shared->own_kilobytes += (size + page - 1) / page * (page / 1024);
  return memory;
}

int start_sites(void) {
  void *unwinder = dlopen("libgcc_s.so.1", RTLD_NOW);
  if (unwinder) {
    instruction_of = dlsym(unwinder, "_Unwind_GetIP");
    stack_pointer_of = dlsym(unwinder, "_Unwind_GetCFA");
    walk_stack = dlsym(unwinder, "_Unwind_Backtrace");
  }
  /* Not readlink(), which the probe hides. */
  syscall(SYS_readlinkat, AT_FDCWD, "/proc/self/exe", program_path, sizeof program_path - 1);
  sites = private_memory(MAX_SITES * sizeof *sites);
  return sites != NULL;
}

static int holds(const uintptr_t *slot, uintptr_t address) { return (*slot & ADDRESS_BITS) == address; }

/* The return address into a frame is kept by the frame below it. */
static const uintptr_t *find_slot(const uintptr_t *floor, const uintptr_t *ceiling, uintptr_t address) {
  if (!floor || ceiling - floor > SEARCHED_WORDS) return NULL;
  for (const uintptr_t *slot = ceiling - 1; slot >= floor; slot--) {
    if (holds(slot, address)) return slot;
  }
  return NULL;
}

static int visit_frame(void *frame, void *context) {
  struct walk *walk = context;
  struct site *site = &walk->site;
  uintptr_t address = instruction_of(frame);
  const uintptr_t *ceiling = (const uintptr_t *)stack_pointer_of(frame);
  if (address == 0) return STOP;
  if (site->depth > 0 || address == walk->first) {
    site->slots[site->depth] = find_slot(walk->floor, ceiling, address);
    site->frames[site->depth++] = address;
  }
  walk->floor = ceiling;
  return site->depth < SITE_DEPTH ? GO_ON : STOP;
}

static struct site unwind_from(uintptr_t first) {
  struct walk walk = {.first = first};
  if (walk_stack && !is_unwinding) {
    is_unwinding = 1;
    walk_stack(visit_frame, &walk);
    is_unwinding = 0;
  }
  if (walk.site.depth == 0) walk.site.frames[walk.site.depth++] = first;
  return walk.site;
}

static uint32_t add_site(const struct site *site) {
  if (site_count >= MAX_SITES) return 0;
  uint32_t number = __atomic_fetch_add(&site_count, 1, __ATOMIC_RELAXED);
  if (number >= MAX_SITES) return 0;
  sites[number] = *site;
  return number;
}

static int is_current(const struct site *site, uintptr_t return_address, const void *base) {
  if (site->base != base || site->frames[0] != return_address) return 0;
  for (int i = 1; i < site->depth; i++) {
    if (site->slots[i] && !holds(site->slots[i], site->frames[i])) return 0;
  }
  return 1;
}

/* Finds a known site with the same frames, and renews its slots: `find_slot` may have found a stale copy of an address. */
static uint32_t same_site(uint32_t first, const struct site *fresh) {
  for (uint32_t number = first; number; number = sites[number].next) {
    struct site *site = &sites[number];
    if (site->base != fresh->base || memcmp(site->frames, fresh->frames, sizeof site->frames) != 0) continue;
    memcpy(site->slots, fresh->slots, sizeof site->slots);
    return number;
  }
  return 0;
}

uint32_t site_of(uintptr_t return_address, const void *base) {
  return_address &= ADDRESS_BITS;
  uint32_t *bucket = &buckets[(return_address * 31 + ((uintptr_t)base >> 4)) % BUCKETS];
  for (uint32_t number = __atomic_load_n(bucket, __ATOMIC_ACQUIRE); number; number = sites[number].next) {
    if (is_current(&sites[number], return_address, base)) return number;
  }
  if (site_count >= MAX_SITES) return 0;
  struct site site = unwind_from(return_address);
  site.base = base;
  site.names_instances = is_naming_instance > 0;
  uint32_t number = same_site(*bucket, &site);
  if (number) return number;
  number = add_site(&site);
  if (number) {
    sites[number].next = *bucket;
    /* A site that another thread adds at this moment may drop out of the list, and is then made again. */
    __atomic_store_n(bucket, number, __ATOMIC_RELEASE);
  }
  return number;
}

uint32_t interrupted_site(uintptr_t instruction) {
  struct site site = unwind_from(instruction);
  /* Like the return addresses, it then lies just past the instruction's start. */
  site.frames[0]++;
  return add_site(&site);
}

struct place {
  uintptr_t address, offset;
  const char *module;
};

static int find_module(struct dl_phdr_info *module, size_t size, void *context) {
  (void)size;
  struct place *place = context;
  uintptr_t offset = place->address - module->dlpi_addr;
  for (int i = 0; i < module->dlpi_phnum; i++) {
    const ElfW(Phdr) *segment = &module->dlpi_phdr[i];
    if (segment->p_type != PT_LOAD || offset - segment->p_vaddr >= segment->p_memsz) continue;
    place->module = *module->dlpi_name ? module->dlpi_name : program_path;
    place->offset = offset;
    return 1;
  }
  return 0;
}

const char *module_of(uintptr_t address) {
  struct place place = {address, 0, ""};
  dl_iterate_phdr(find_module, &place);
  return place.module;
}

void publish_site(uint32_t number) {
  struct site *site = &sites[number];
  if (number == 0 || site->is_published) return;
  struct place places[SITE_DEPTH];
  for (int i = 0; i < site->depth; i++) {
    places[i] = (struct place){site->frames[i] - 1, 0, ""};
    dl_iterate_phdr(find_module, &places[i]);
  }
  if (!begin_line()) return;
  site->is_published = 1;
  add_to_line("{\"kind\":\"site\",\"site\":%u,\"frames\":[", number);
  for (int i = 0; i < site->depth; i++) {
    add_to_line("%s{\"offset\":%lu,\"module\":", i ? "," : "", (unsigned long)places[i].offset);
    add_quoted(places[i].module);
    add_to_line("}");
  }
  add_to_line("]}");
  end_line();
}
