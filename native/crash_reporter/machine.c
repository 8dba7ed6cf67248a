#include "machine.h"
#include <errno.h>
#include <string.h>

#if defined(__x86_64__)

enum { CALL_DIRECT = 0xe8, CALL_INDIRECT = 0xff, LOAD_EAX = 0xb8 };
static const uint8_t system_call[] = {0x0f, 0x05};

uintptr_t instruction_of(const ucontext_t *context) { return context->uc_mcontext.gregs[REG_RIP]; }

uintptr_t stack_pointer_of(const ucontext_t *context) { return context->uc_mcontext.gregs[REG_RSP]; }

uintptr_t return_address_of(const ucontext_t *context) { return *(uintptr_t *)stack_pointer_of(context); }

void step_back_to_caller(ucontext_t *context) {
  context->uc_mcontext.gregs[REG_RIP] = return_address_of(context) - 1;
  context->uc_mcontext.gregs[REG_RSP] += sizeof(greg_t);
}

bool follows_call(uintptr_t address) {
  const uint8_t *code = (const uint8_t *)address;
  for (int length = 2; length <= 7; length++) {
    /* Three bits of the next byte say which of several instructions this is. */
    if (code[-length] == CALL_INDIRECT && (code[1 - length] >> 3 & 7) == 2) return true;
  }
  return code[-5] == CALL_DIRECT;
}

void restart_system_call(ucontext_t *context, long number, long first_argument) {
  (void)first_argument;
  greg_t *registers = context->uc_mcontext.gregs;
  const uint8_t *call = (const uint8_t *)registers[REG_RIP] - sizeof system_call;
  if (registers[REG_RAX] != -EINTR || memcmp(call, system_call, sizeof system_call) != 0) return;
  /* The C library mostly loads the number just before, which also tells of a call that has only just begun. */
  if (call[-5] == LOAD_EAX && call[-2] == 0 && call[-1] == 0) number = call[-4] | call[-3] << 8;
  if (number < 0) return;
  registers[REG_RAX] = number;
  registers[REG_RIP] = (greg_t)call;
}

#elif defined(__aarch64__)

#define LINK_REGISTER 30
#define NUMBER_REGISTER 8
#define SYSTEM_CALL 0xd4000001

uintptr_t instruction_of(const ucontext_t *context) { return context->uc_mcontext.pc; }

uintptr_t stack_pointer_of(const ucontext_t *context) { return context->uc_mcontext.sp; }

uintptr_t return_address_of(const ucontext_t *context) { return context->uc_mcontext.regs[LINK_REGISTER]; }

void step_back_to_caller(ucontext_t *context) { context->uc_mcontext.pc = return_address_of(context) - 4; }

bool follows_call(uintptr_t address) {
  if (address % 4 != 0) return false;
  uint32_t instruction = ((const uint32_t *)address)[-1];
  bool is_direct = (instruction & 0xfc000000) == 0x94000000;
  return is_direct || (instruction & 0xfffffc1f) == 0xd63f0000;
}

void restart_system_call(ucontext_t *context, long number, long first_argument) {
  mcontext_t *machine = &context->uc_mcontext;
  if ((long)machine->regs[0] != -EINTR || ((const uint32_t *)machine->pc)[-1] != SYSTEM_CALL) return;
  if ((long)machine->regs[NUMBER_REGISTER] != number) return;
  machine->regs[0] = first_argument;
  machine->pc -= 4;
}

#else
#error "dbpmda builds on x86-64 and AArch64"
#endif
