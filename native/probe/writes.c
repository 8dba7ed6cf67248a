#include "writes.h"
#include "sites.h"
#include "traps.h"
#include <stddef.h>
#include <sys/mman.h>
#include <unistd.h>

static uint64_t *atom;
static size_t atom_page;
static uint32_t wide_site;

#if defined(__x86_64__)
#define SINGLE_STEP 0x100

static uint64_t before_write;
static uint32_t writing_site;
static struct sigaction displaced;

static void after_write(int number, siginfo_t *info, void *context) {
  (void)info;
  uint64_t changed = *atom ^ before_write;
  /* A round double leaves the low half of a cleared atom as it was. Clearing the high half alone is harmless. */
  wide_site = changed >> 32 && ((uint32_t)changed || *atom >> 32) ? writing_site : 0;
  ((ucontext_t *)context)->uc_mcontext.gregs[REG_EFL] &= ~SINGLE_STEP;
  sigaction(number, &displaced, NULL);
  mprotect(atom, atom_page, PROT_READ);
}

static void follow_write(uint32_t site, ucontext_t *context) {
  before_write = *atom;
  writing_site = site;
  sigaction(SIGTRAP, &(struct sigaction){.sa_sigaction = after_write, .sa_flags = SA_SIGINFO}, &displaced);
  context->uc_mcontext.gregs[REG_EFL] |= SINGLE_STEP;
}
#else
/* A process cannot step itself here, so only the first write is seen. */
static void follow_write(uint32_t site, ucontext_t *context) {
  (void)context;
  wide_site = site;
}
#endif

static int on_trap(void *address, ucontext_t *context) {
  if ((uintptr_t)address - (uintptr_t)atom >= atom_page) return 0;
  follow_write(interrupted_site(faulting_instruction(context)), context);
  return mprotect(atom, atom_page, PROT_READ | PROT_WRITE) == 0;
}

uint64_t *watch_writes(uint64_t pattern) {
  if (!atom) {
    if (!sites || !(atom = private_memory(sizeof *atom))) return NULL;
    atom_page = sysconf(_SC_PAGESIZE);
    add_trap_handler(on_trap);
  }
  *atom = pattern;
  wide_site = 0;
  arm_traps();
  mprotect(atom, atom_page, PROT_READ);
  return atom;
}

uint32_t end_watching_writes(void) {
  mprotect(atom, atom_page, PROT_READ | PROT_WRITE);
  return wide_site;
}
