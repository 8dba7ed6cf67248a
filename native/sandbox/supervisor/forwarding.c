#include "forwarding.h"
#include "../view/calls.h"
#include "../view/kernel.h"
#include "../view/locate.h"
#include "../view/lookups.h"
#include "../view/opening.h"
#include "../view/signals.h"
#include "../view/store.h"
#include "caller.h"
#include "seccomp.h"
#include <errno.h>
#include <string.h>
#include <unistd.h>
#include <utime.h>

/* The arguments of a call, as this process must pass them. */
struct own_arguments {
  long values[MAX_ARGUMENTS];
  /* -1 where an argument is no descriptor. */
  int descriptors[MAX_ARGUMENTS];
  _Alignas(8) char data[MAX_ARGUMENTS][PATH_MAX];
};

int can_forward(int listener) {
  struct added_descriptor unknown = {.ours = listener};
  return ioctl(listener, ADD_DESCRIPTOR, &unknown) < 0 && errno == ENOENT;
}

static int take_argument(const struct caller *caller, char letter, struct own_arguments *own, int index) {
  long given = own->values[index];
  char *data = own->data[index];
  if (letter == 'd' && (int)given >= 0) {
    /* If it is not open, the call fails unless its path is absolute. */
    own->values[index] = own->descriptors[index] = open_callers_file(caller, given);
  }
  if (strchr("-df", letter) || given == 0) return 0;
  own->values[index] = (long)data;
  if (letter == 'V' && own->values[index + 1] > PATH_MAX) own->values[index + 1] = PATH_MAX;
  switch (letter) {
  case 's': return read_callers_text(caller, given, data);
  case 't': return read_callers_bytes(caller, given, data, 2 * sizeof(struct timespec));
  case 'u': return read_callers_bytes(caller, given, data, sizeof(struct utimbuf));
  case 'v': return (size_t)own->values[index + 1] > PATH_MAX ? -E2BIG : read_callers_bytes(caller, given, data, own->values[index + 1]);
  default: return 0;
  }
}

static long give_results(const struct caller *caller, const struct call *call, const __u64 *given,
                         const struct own_arguments *own, long result) {
  size_t index = strcspn(call->arguments, "SXV");
  char letter = call->arguments[index];
  if (!letter) return result;
  size_t size = letter == 'S' ? sizeof(struct stat) : letter == 'X' ? sizeof(struct statx) : (size_t)result;
  return write_callers_bytes(caller, given[index], own->data[index], size) < 0 ? -EFAULT : result;
}

static int is_opening(const struct call *call) {
#if defined(SYS_creat)
  if (call->number == SYS_creat) return 1;
#endif
  return call->kind == OPENING_CALL;
}

/* Takes over `fd`, and returns its number in the caller. */
static long give_descriptor(int listener, const struct notification *asked, int fd, int flags) {
  if (!(flags & O_NONBLOCK)) fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) & ~O_NONBLOCK);
  struct added_descriptor added = {.id = asked->id, .ours = fd, .their_flags = flags & O_CLOEXEC};
  long result = KERNEL(ioctl, listener, ADD_DESCRIPTOR, &added);
  close(fd);
  return result;
}

static long act_for(const struct caller *caller, const struct call *call, int listener, const struct notification *asked) {
  static struct own_arguments own;
  const char *flags_letter = strchr(call->arguments, 'f');
  long result = 0;
  memcpy(own.values, asked->data.args, sizeof own.values);
  memset(own.descriptors, -1, sizeof own.descriptors);
  for (int i = 0; call->arguments[i] && result == 0; i++) result = take_argument(caller, call->arguments[i], &own, i);
  int flags = flags_letter ? own.values[flags_letter - call->arguments] : 0;
  /* A FIFO must not hold the supervisor. */
  if (flags_letter) own.values[flags_letter - call->arguments] |= O_NONBLOCK;
  if (result == 0) {
    assume_identity(caller);
    result = perform(call, own.values);
    resume_identity();
  }
  for (int i = 0; i < MAX_ARGUMENTS; i++) {
    if (own.descriptors[i] >= 0) close(own.descriptors[i]);
  }
  if (result < 0) return result;
  return is_opening(call) ? give_descriptor(listener, asked, result, flags) : give_results(caller, call, asked->data.args, &own, result);
}

/* An address that is no file may be bound as it is. */
static long check_bind(const struct caller *caller, const __u64 *given) {
  struct sockaddr_un address;
  char path[PATH_MAX];
  if (given[2] > sizeof address || read_callers_bytes(caller, given[1], &address, given[2]) < 0) return LET_THROUGH;
  return socket_path(&address, given[2], path) ? -EACCES : LET_THROUGH;
}

static int changes_nothing(const struct call *call, const __u64 *given) {
  if (call->kind != OPENING_CALL) return call->kind == LOOKING_CALL;
  return !(given[strcspn(call->arguments, "f")] & CHANGING_FLAGS);
}

static long result_for(int listener, const struct notification *asked) {
  const struct call *call = call_numbered(asked->data.nr);
  const __u64 *given = asked->data.args;
  if (asked->data.arch != NATIVE_ARCHITECTURE) return -EACCES;
  if (asked->data.nr == SYS_ptrace) return is_in_copy(given[1]) ? LET_THROUGH : -EPERM;
  if (call && call->kind == SIGNALLING_CALL) return perform(call, (const long *)given);
  int is_harmless = call && changes_nothing(call, given);
  if (is_harmless && !has_changes()) return LET_THROUGH;
  struct caller caller;
  /* Without CAP_SYS_PTRACE, even root cannot look into a process that has become another user. */
  if (open_caller(&caller, asked->pid) < 0) return is_harmless || !call ? LET_THROUGH : -EACCES;
  long result = call ? act_for(&caller, call, listener, asked) : check_bind(&caller, given);
  close_caller(&caller);
  return result;
}

void answer_call(int listener) {
  struct notification asked = {0};
  if (ioctl(listener, RECEIVE_NOTIFICATION, &asked) < 0) return;
  acting_for = asked.pid;
  long result = result_for(listener, &asked);
  struct response response = {.id = asked.id};
  if (result == LET_THROUGH) response.flags = CONTINUE_CALL;
  else if (result < 0) response.error = result;
  else response.value = result;
  ioctl(listener, SEND_RESPONSE, &response);
}
