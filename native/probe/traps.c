#include "traps.h"
#include <errno.h>
#include <stddef.h>

#define MAX_HANDLERS 2
#define WRITE_FAULT 2

static trap_handler *handlers[MAX_HANDLERS];
static int handler_count;
static struct sigaction displaced;

void add_trap_handler(trap_handler *handler) { handlers[handler_count++] = handler; }

static void on_fault(int number, siginfo_t *info, void *context) {
  int saved_errno = errno;
  int is_handled = 0;
  for (int i = 0; i < handler_count && !is_handled && info->si_code > 0; i++) is_handled = handlers[i](info->si_addr, context);
  errno = saved_errno;
  if (is_handled) return;
  /* Restore the displaced handler, which gets the fault when the instruction is retried. If a later handler has chained
   * to ours, restore the default instead, to avoid a loop. */
  struct sigaction current;
  sigaction(number, NULL, &current);
  if (current.sa_sigaction == on_fault) sigaction(number, &displaced, NULL);
  else signal(number, SIG_DFL);
  if (info->si_code <= 0) raise(number);
}

void arm_traps(void) {
  struct sigaction ours = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  struct sigaction before;
  if (sigaction(SIGSEGV, &ours, &before) == 0 && before.sa_sigaction != on_fault) displaced = before;
}

struct sigaction action_for(int signal) {
  struct sigaction action = {.sa_handler = SIG_DFL};
  sigaction(signal, NULL, &action);
  return action.sa_sigaction == on_fault ? displaced : action;
}

#if defined(__x86_64__)
uintptr_t faulting_instruction(const ucontext_t *context) { return context->uc_mcontext.gregs[REG_RIP]; }

const char *faulting_access(const ucontext_t *context) { return context->uc_mcontext.gregs[REG_ERR] & WRITE_FAULT ? "write" : "read"; }
#else
uintptr_t faulting_instruction(const ucontext_t *context) { return context->uc_mcontext.pc; }

const char *faulting_access(const ucontext_t *context) {
  (void)context;
  return "access";
}
#endif
