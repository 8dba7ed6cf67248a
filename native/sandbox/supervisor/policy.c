#include "policy.h"
#include "../view/calls.h"
#include "../view/kernel.h"
#include <string.h>

#define COUNT(list) (sizeof list / sizeof *list)
/* From open_tree to fspick, and mount_setattr. */
#define FIRST_MOUNT_CALL 428
#define LAST_MOUNT_CALL 433
#define MOUNT_SETATTR 442

/* What changes the machine as a whole has no private form. */
static const int forbidden_calls[] = {
    SYS_mount,       SYS_umount2,       SYS_pivot_root,   SYS_swapon,        SYS_swapoff,           SYS_reboot,
    SYS_sethostname, SYS_setdomainname, SYS_settimeofday, SYS_clock_settime, SYS_init_module,       SYS_finit_module,
    SYS_delete_module, SYS_kexec_load,  SYS_acct,         SYS_mq_unlink,     SYS_process_vm_writev};

/* The filter cannot see what these would do. Their users fall back on the older calls. */
static const int hidden_calls[] = {SYS_openat2, SYS_io_uring_setup};

/* Vendors still ship 32-bit tools. They can read, and are refused these: the same kinds of call as above and in
 * view/calls.c, as asm/unistd_32.h numbers them. */
static const int i386_changing_calls[] = {8,   9,   10,  14,  15,  16,  21,  22,  26,  30,  38,  39,  40,  52,  83,  88,
                                          92,  94,  95,  182, 193, 198, 207, 212, 226, 227, 228, 235, 236, 237, 271, 296,
                                          297, 298, 299, 301, 302, 303, 304, 306, 320, 342, 353, 412, 424, 452};
enum { I386_OPEN = 5, I386_KILL = 37, I386_SIGQUEUE = 178, I386_OPENAT = 295 };

static enum label label_for(const struct call *call, enum filter_mode mode) {
  switch (call->kind) {
  case LOOKING_CALL: return mode == FORWARD_PATHS ? UNLESS_MARKED : ALLOW;
  case OPENING_CALL: return mode == FORWARD_PATHS ? UNLESS_MARKED : call->arguments[1] == 'f' ? BY_SECOND_FLAGS : BY_THIRD_FLAGS;
  case CHANGING_CALL: return UNLESS_MARKED;
  default: break;
  }
  /* `raise` and `abort` use these, and a filter cannot know a helper's own id. */
  int is_to_thread = call->number == SYS_tgkill || call->number == SYS_tkill;
  if (is_to_thread && mode == REFUSE_CHANGES) return ALLOW;
  return call->number == SYS_pidfd_send_signal ? UNLESS_MARKED : BY_SIGNAL_TARGET;
}

/* The newer calls have the same numbers on every architecture. */
static void choose_common_targets(unsigned char *targets) {
  memset(targets, ALLOW, LAST_KNOWN_CALL + 1);
  for (size_t i = 0; i < COUNT(hidden_calls); i++) targets[hidden_calls[i]] = HIDE;
  for (int number = FIRST_MOUNT_CALL; number <= LAST_MOUNT_CALL; number++) targets[number] = FORBID;
  targets[MOUNT_SETATTR] = FORBID;
}

void choose_native_targets(unsigned char *targets, enum filter_mode mode) {
  choose_common_targets(targets);
  for (size_t i = 0; i < call_count; i++) targets[calls[i].number] = label_for(&calls[i], mode);
  for (size_t i = 0; i < COUNT(forbidden_calls); i++) targets[forbidden_calls[i]] = FORBID;
  targets[SYS_open_by_handle_at] = BY_HANDLE_FLAGS;
  targets[SYS_ioctl] = BY_IOCTL;
  /* Most uses of these two are harmless, and only the supervisor can tell. */
  if (mode != REFUSE_CHANGES) targets[SYS_bind] = UNLESS_MARKED;
  if (mode != REFUSE_CHANGES) targets[SYS_ptrace] = BY_PTRACE;
}

void choose_i386_targets(unsigned char *targets) {
  choose_common_targets(targets);
  for (size_t i = 0; i < COUNT(i386_changing_calls); i++) targets[i386_changing_calls[i]] = FORBID;
  targets[I386_OPEN] = BY_SECOND_FLAGS;
  targets[I386_OPENAT] = BY_THIRD_FLAGS;
  targets[I386_KILL] = targets[I386_SIGQUEUE] = BY_SIGNAL_TARGET;
}
