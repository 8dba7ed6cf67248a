#include "filter.h"
#include "../view/calls.h"
#include "../view/kernel.h"
#include "../view/opening.h"
#include "seccomp.h"
#include <errno.h>
#include <linux/filter.h>
#include <linux/fs.h>
#include <stddef.h>
#include <sys/prctl.h>
#include <sys/ptrace.h>
#include <unistd.h>

#define MAX_INSTRUCTIONS 256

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

/* A binary search among `count` ranges of calls, two or more, by the first number of each. The kernel runs a new
 * filter once for every call there is, so a list of tests would make each start slower. */
static void search(const unsigned char *targets, const int *firsts, int count) {
  int lower = count / 2, upper = count - lower, test = length;
  jump(BPF_JGE, firsts[lower], upper == 1 ? targets[firsts[lower]] : NEXT, lower == 1 ? targets[firsts[0]] : NEXT);
  if (lower > 1) search(targets, firsts, lower);
  if (upper == 1) return;
  program[test].jt = length - test - 1;
  search(targets, firsts + lower, upper);
}

static void dispatch_by_number(const unsigned char *targets) {
  int firsts[LAST_KNOWN_CALL + 1], count = 0;
  for (int number = 0; number <= LAST_KNOWN_CALL; number++) {
    if (number == 0 || targets[number] != targets[number - 1]) firsts[count++] = number;
  }
  load(offsetof(struct seccomp_data, nr));
  jump(BPF_JGT, LAST_KNOWN_CALL, HIDE, NEXT);
  search(targets, firsts, count);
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
  unsigned char targets[LAST_KNOWN_CALL + 1];
  load(offsetof(struct seccomp_data, arch));
  jump(BPF_JEQ, NATIVE_ARCHITECTURE, NEXT, FOREIGN_CALL);
  choose_native_targets(targets, mode);
  dispatch_by_number(targets);
  label(FOREIGN_CALL);
  jump(BPF_JEQ, AUDIT_ARCH_I386, NEXT, HIDE);
  choose_i386_targets(targets);
  dispatch_by_number(targets);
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
