#include "unwind.h"
#include "machine.h"
#include <dlfcn.h>
#include <limits.h>
#include <link.h>
#include <setjmp.h>
#include <string.h>
#include <unistd.h>

#define DEEPEST_STACK (1 << 20)
#define SEARCHED_WORDS 2048
#define GO_ON 0
#define STOP 4

/* libgcc's, which the C library's backtrace() also uses. */
static int (*walk_frames)(int (*visit)(void *frame, void *walk), void *walk);
static uintptr_t (*address_of)(void *frame, int *is_exact);
static uintptr_t (*base_of)(void *frame);
static char program[PATH_MAX];
static __thread sigjmp_buf *volatile escape __attribute__((tls_model("initial-exec")));

void prepare_unwinding(void) {
  if (readlink("/proc/self/exe", program, sizeof program - 1) < 0) strcpy(program, "?");
  void *library = dlopen("libgcc_s.so.1", RTLD_NOW);
  if (!library) return (void)dlerror();
  walk_frames = dlsym(library, "_Unwind_Backtrace");
  address_of = dlsym(library, "_Unwind_GetIPInfo");
  base_of = dlsym(library, "_Unwind_GetCFA");
}

static int match_module(struct dl_phdr_info *module, size_t size, void *context) {
  (void)size;
  struct code_address *place = context;
  uintptr_t offset = place->offset - module->dlpi_addr;
  for (const ElfW(Phdr) *segment = module->dlpi_phdr; segment < module->dlpi_phdr + module->dlpi_phnum; segment++) {
    if (segment->p_type != PT_LOAD || !(segment->p_flags & PF_X) || offset - segment->p_vaddr >= segment->p_memsz) continue;
    *place = (struct code_address){*module->dlpi_name ? module->dlpi_name : program, offset};
    return 1;
  }
  return 0;
}

struct code_address locate(uintptr_t address) {
  struct code_address place = {"", address};
  dl_iterate_phdr(match_module, &place);
  return place;
}

static bool is_code(uintptr_t address) { return *locate(address).module != '\0'; }

static bool is_return_address(uintptr_t address) {
  return is_code(address) && is_code(address - sizeof address) && follows_call(address);
}

struct walk {
  struct stack *stack;
  ucontext_t *context;
  /* The frames of the signal's handler come first, and end at this instruction. */
  uintptr_t awaited;
  uintptr_t outer[OUTER_FRAMES];
  int depth;
  /* The stack pointer of the last frame that was reached. */
  uintptr_t reached;
  bool is_whole;
};

static void add_frame(struct walk *walk, uintptr_t address) {
  if (walk->depth < INNER_FRAMES) walk->stack->frames[walk->depth] = address;
  else walk->outer[(walk->depth - INNER_FRAMES) % OUTER_FRAMES] = address;
  walk->depth++;
}

static int visit_frame(void *frame, void *context) {
  struct walk *walk = context;
  int is_exact;
  uintptr_t address = address_of(frame, &is_exact);
  if (walk->awaited) {
    if (is_exact && address == walk->awaited) walk->awaited = 0;
    return GO_ON;
  }
  walk->is_whole = address == 0;
  if (walk->is_whole) return STOP;
  walk->reached = base_of(frame);
  if (walk->depth < INNER_FRAMES && !is_code(address - 1)) return STOP;
  if (walk->depth == 1) walk->stack->innermost_end = walk->reached;
  if (is_exact && !walk->stack->struck && walk->depth < INNER_FRAMES) walk->stack->struck = walk->depth;
  add_frame(walk, is_exact ? address : address - 1);
  return walk->depth < DEEPEST_STACK ? GO_ON : STOP;
}

/* Looks at the words from the last frame that was reached, towards its callers (1) or its callees (-1). */
static void guess(struct walk *walk, int direction, int wanted) {
  struct stack *stack = walk->stack;
  const uintptr_t *word = (const uintptr_t *)walk->reached;
  for (int i = 0; i < SEARCHED_WORDS && stack->guess_count < wanted; i++, word += direction) {
    if (is_return_address(*word)) stack->guesses[stack->guess_count++] = *word - 1;
  }
}

static void follow_callers(struct walk *walk) {
  ucontext_t *context = walk->context;
  if (context) {
    walk->reached = stack_pointer_of(context);
    /* After a call through a bad pointer there is nothing to unwind from, but the caller is at hand. */
    if (!is_code(instruction_of(context)) && is_return_address(return_address_of(context))) step_back_to_caller(context);
    walk->awaited = instruction_of(context);
    add_frame(walk, walk->awaited);
    /* A function has returned to a bad address. The return address of its own last call, still on the stack, names it. */
    if (!is_code(walk->awaited)) return guess(walk, -1, 1);
  }
  if (walk_frames) walk_frames(visit_frame, walk);
}

static void guess_callers(struct walk *walk) { guess(walk, 1, MAX_GUESSES); }

void escape_if_unwinding(void) {
  if (escape) siglongjmp(*escape, 1);
}

static void until_fault(void (*step)(struct walk *), struct walk *walk) {
  sigjmp_buf here;
  if (sigsetjmp(here, 1) == 0) {
    escape = &here;
    step(walk);
  }
  escape = NULL;
}

void take_stack(struct stack *stack, ucontext_t *context) {
  *stack = (struct stack){0};
  struct walk walk = {.stack = stack, .context = context};
  mcontext_t registers;
  if (context) registers = context->uc_mcontext;
  until_fault(follow_callers, &walk);
  if (context) context->uc_mcontext = registers;

  stack->count = walk.depth < INNER_FRAMES + OUTER_FRAMES ? walk.depth : INNER_FRAMES + OUTER_FRAMES;
  stack->omitted = walk.depth - stack->count;
  for (int i = INNER_FRAMES; i < stack->count; i++) {
    stack->frames[i] = walk.outer[(stack->omitted + i - INNER_FRAMES) % OUTER_FRAMES];
  }
  stack->is_broken = !walk.is_whole && walk.depth < DEEPEST_STACK;
  if (stack->is_broken && walk.reached) until_fault(guess_callers, &walk);
}
