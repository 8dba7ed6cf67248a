#include "filter.h"
#include "../view/calls.h"
#include "../view/kernel.h"
#include "../view/opening.h"
#include "seccomp.h"
#include <errno.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/fs.h>
#include <stddef.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <unistd.h>

#if defined(__x86_64__)
#define NATIVE_ARCHITECTURE AUDIT_ARCH_X86_64
#else
#define NATIVE_ARCHITECTURE AUDIT_ARCH_AARCH64
#endif
/* mseal. Some of the calls after it change files, and those yet to come may. */
#define LAST_KNOWN_CALL 462
/* From open_tree to fspick, and mount_setattr. */
#define FIRST_MOUNT_CALL 428
#define LAST_MOUNT_CALL 433
#define SYS_MOUNT_SETATTR 442
#define MAX_INSTRUCTIONS 256

/* What changes the machine as a whole has no private form. */
static const int forbidden_calls[] = {
    SYS_mount,       SYS_umount2,       SYS_pivot_root,   SYS_swapon,        SYS_swapoff,           SYS_reboot,
    SYS_sethostname, SYS_setdomainname, SYS_settimeofday, SYS_clock_settime, SYS_init_module,       SYS_finit_module,
    SYS_delete_module, SYS_kexec_load,  SYS_acct,         SYS_mq_unlink,     SYS_process_vm_writev, SYS_MOUNT_SETATTR};

/* The filter cannot see what these would do. Their users fall back on the older calls. */
static const int hidden_calls[] = {SYS_openat2, SYS_io_uring_setup};

enum label {
  NEXT,
  BY_SECOND_FLAGS,
  BY_THIRD_FLAGS,
  BY_HANDLE_FLAGS,
  BY_IOCTL,
  BY_PTRACE,
  BY_SIGNAL_TARGET,
  UNLESS_MARKED,
  INTERCEPT,
  ALLOW,
  FORBID,
  HIDE,
  LABEL_COUNT
};

static struct sock_filter program[MAX_INSTRUCTIONS];
/* Where each jump leads, until `resolve_labels` turns that into distances. */
static struct {
  enum label if_so, if_not;
} jumps[MAX_INSTRUCTIONS];
static int length, positions[LABEL_COUNT];

static void label(enum label name) { positions[name] = length; }

static void load(size_t offset) { program[length++] = (struct sock_filter)BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offset); }

/* Its low half. */
static void load_argument(int index) { load(offsetof(struct seccomp_data, args) + index * sizeof(__u64)); }

static void jump(int test, __u32 value, enum label if_so, enum label if_not) {
  jumps[length].if_so = if_so;
  jumps[length].if_not = if_not;
  program[length++] = (struct sock_filter)BPF_JUMP(BPF_JMP | test | BPF_K, value, 0, 0);
}

static void finish(enum label name, __u32 action) {
  label(name);
  program[length++] = (struct sock_filter)BPF_STMT(BPF_RET | BPF_K, action);
}

static void resolve_labels(void) {
  for (int i = 0; i < length; i++) {
    if (jumps[i].if_so != NEXT) program[i].jt = positions[jumps[i].if_so] - i - 1;
    if (jumps[i].if_not != NEXT) program[i].jf = positions[jumps[i].if_not] - i - 1;
  }
}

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

/* By number, where each call goes on. */
static unsigned char targets[LAST_KNOWN_CALL + 1];

static void choose_targets(enum filter_mode mode) {
  memset(targets, ALLOW, sizeof targets);
  for (size_t i = 0; i < call_count; i++) targets[calls[i].number] = label_for(&calls[i], mode);
  for (size_t i = 0; i < sizeof forbidden_calls / sizeof(int); i++) targets[forbidden_calls[i]] = FORBID;
  for (size_t i = 0; i < sizeof hidden_calls / sizeof(int); i++) targets[hidden_calls[i]] = HIDE;
  for (int number = FIRST_MOUNT_CALL; number <= LAST_MOUNT_CALL; number++) targets[number] = FORBID;
  targets[SYS_open_by_handle_at] = BY_HANDLE_FLAGS;
  targets[SYS_ioctl] = BY_IOCTL;
  /* Most uses of these two are harmless, and only the supervisor can tell. */
  if (mode != REFUSE_CHANGES) targets[SYS_bind] = UNLESS_MARKED;
  if (mode != REFUSE_CHANGES) targets[SYS_ptrace] = BY_PTRACE;
}

/* A binary search among `count` ranges of calls, two or more, by the first number of each. The kernel runs a new
 * filter once for every call there is, so a list of tests would make each start slower. */
static void search(const int *firsts, int count) {
  int lower = count / 2, upper = count - lower, test = length;
  jump(BPF_JGE, firsts[lower], upper == 1 ? targets[firsts[lower]] : NEXT, lower == 1 ? targets[firsts[0]] : NEXT);
  if (lower > 1) search(firsts, lower);
  if (upper == 1) return;
  program[test].jt = length - test - 1;
  search(firsts + lower, upper);
}

static void dispatch_by_number(enum filter_mode mode) {
  int firsts[LAST_KNOWN_CALL + 1], count = 0;
  choose_targets(mode);
  for (int number = 0; number <= LAST_KNOWN_CALL; number++) {
    if (number == 0 || targets[number] != targets[number - 1]) firsts[count++] = number;
  }
  load(offsetof(struct seccomp_data, nr));
  jump(BPF_JGT, LAST_KNOWN_CALL, HIDE, NEXT);
  search(firsts, count);
}

static void test_arguments(void) {
  label(BY_SECOND_FLAGS);
  load_argument(1);
  jump(BPF_JSET, CHANGING_FLAGS, UNLESS_MARKED, ALLOW);
  label(BY_THIRD_FLAGS);
  load_argument(2);
  jump(BPF_JSET, CHANGING_FLAGS, UNLESS_MARKED, ALLOW);
  label(BY_HANDLE_FLAGS);
  load_argument(2);
  jump(BPF_JSET, CHANGING_FLAGS, FORBID, ALLOW);
  label(BY_IOCTL);
  load_argument(1);
  jump(BPF_JEQ, FS_IOC_SETFLAGS, FORBID, NEXT);
  jump(BPF_JEQ, FS_IOC_FSSETXATTR, FORBID, ALLOW);
  label(BY_PTRACE);
  load_argument(0);
  jump(BPF_JEQ, PTRACE_ATTACH, INTERCEPT, NEXT);
  jump(BPF_JEQ, PTRACE_SEIZE, INTERCEPT, ALLOW);
  label(BY_SIGNAL_TARGET);
  load_argument(0);
  jump(BPF_JEQ, 0, ALLOW, NEXT);
  jump(BPF_JEQ, getpid(), ALLOW, NEXT);
  label(UNLESS_MARKED);
  load_argument(MAX_ARGUMENTS - 1);
  jump(BPF_JEQ, (__u32)CHECKED_MARK, NEXT, INTERCEPT);
  load(offsetof(struct seccomp_data, args) + MAX_ARGUMENTS * sizeof(__u64) - sizeof(__u32));
  jump(BPF_JEQ, CHECKED_MARK >> 32, ALLOW, INTERCEPT);
}

static void assemble(enum filter_mode mode) {
  load(offsetof(struct seccomp_data, arch));
  jump(BPF_JEQ, NATIVE_ARCHITECTURE, NEXT, HIDE);
  dispatch_by_number(mode);
  test_arguments();
  finish(INTERCEPT, mode == REFUSE_CHANGES ? SECCOMP_RET_ERRNO | EACCES : SECCOMP_RET_USER_NOTIF);
  finish(ALLOW, SECCOMP_RET_ALLOW);
  finish(FORBID, SECCOMP_RET_ERRNO | EPERM);
  finish(HIDE, SECCOMP_RET_ERRNO | ENOSYS);
  resolve_labels();
}

static int load_program(int flags) {
  struct sock_fprog whole = {length, program};
  int result = KERNEL(seccomp, SECCOMP_SET_MODE_FILTER, flags, &whole);
  /* Root goes without this, so that its set-user-ID helpers still work. */
  if (result == -EACCES && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0) {
    result = KERNEL(seccomp, SECCOMP_SET_MODE_FILTER, flags, &whole);
  }
  return result;
}

int install_filter(enum filter_mode mode) {
  assemble(mode);
  int needed = mode == REFUSE_CHANGES ? 0 : SECCOMP_FILTER_FLAG_NEW_LISTENER;
  /* Without the first, some kernels slow the process down. Without the second, a signal can make it repeat a call. */
  int result = -EINVAL;
  if (needed) result = load_program(needed | SECCOMP_FILTER_FLAG_SPEC_ALLOW | SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV);
  if (result == -EINVAL) result = load_program(needed | SECCOMP_FILTER_FLAG_SPEC_ALLOW);
  return result == -EINVAL ? load_program(needed) : result;
}
