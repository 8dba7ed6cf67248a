#include "calls.h"
#include "attributes.h"
#include "entries.h"
#include "kernel.h"
#include "lookups.h"
#include "opening.h"
#include "signals.h"
#include <errno.h>

const struct call calls[] = {
    {SYS_openat, OPENING_CALL, "dsf"},
    {SYS_newfstatat, LOOKING_CALL, "dsS"},
    {SYS_statx, LOOKING_CALL, "ds--X"},
    {SYS_faccessat, LOOKING_CALL, "ds"},
    {SYS_faccessat2, LOOKING_CALL, "ds"},
    {SYS_readlinkat, LOOKING_CALL, "dsV"},
    {SYS_truncate, CHANGING_CALL, "s"},
    {SYS_mkdirat, CHANGING_CALL, "ds"},
    {SYS_mknodat, CHANGING_CALL, "ds"},
    {SYS_symlinkat, CHANGING_CALL, "sds"},
    {SYS_linkat, CHANGING_CALL, "dsds"},
    {SYS_unlinkat, CHANGING_CALL, "ds"},
    {SYS_renameat, CHANGING_CALL, "dsds"},
    {SYS_renameat2, CHANGING_CALL, "dsds"},
    {SYS_fchmod, CHANGING_CALL, "d"},
    {SYS_fchmodat, CHANGING_CALL, "ds"},
    {SYS_fchmodat2, CHANGING_CALL, "ds"},
    {SYS_fchown, CHANGING_CALL, "d"},
    {SYS_fchownat, CHANGING_CALL, "ds"},
    {SYS_utimensat, CHANGING_CALL, "dst"},
    {SYS_setxattr, CHANGING_CALL, "ssv"},
    {SYS_lsetxattr, CHANGING_CALL, "ssv"},
    {SYS_fsetxattr, CHANGING_CALL, "dsv"},
    {SYS_removexattr, CHANGING_CALL, "ss"},
    {SYS_lremovexattr, CHANGING_CALL, "ss"},
    {SYS_fremovexattr, CHANGING_CALL, "ds"},
    {SYS_kill, SIGNALLING_CALL, ""},
    {SYS_tkill, SIGNALLING_CALL, ""},
    {SYS_tgkill, SIGNALLING_CALL, ""},
    {SYS_rt_sigqueueinfo, SIGNALLING_CALL, ""},
    {SYS_rt_tgsigqueueinfo, SIGNALLING_CALL, ""},
    {SYS_pidfd_send_signal, SIGNALLING_CALL, ""},
#if defined(__x86_64__)
    {SYS_open, OPENING_CALL, "sf"},
    {SYS_stat, LOOKING_CALL, "sS"},
    {SYS_lstat, LOOKING_CALL, "sS"},
    {SYS_access, LOOKING_CALL, "s"},
    {SYS_readlink, LOOKING_CALL, "sV"},
    {SYS_creat, CHANGING_CALL, "s"},
    {SYS_mkdir, CHANGING_CALL, "s"},
    {SYS_mknod, CHANGING_CALL, "s"},
    {SYS_symlink, CHANGING_CALL, "ss"},
    {SYS_link, CHANGING_CALL, "ss"},
    {SYS_unlink, CHANGING_CALL, "s"},
    {SYS_rmdir, CHANGING_CALL, "s"},
    {SYS_rename, CHANGING_CALL, "ss"},
    {SYS_chmod, CHANGING_CALL, "s"},
    {SYS_chown, CHANGING_CALL, "s"},
    {SYS_lchown, CHANGING_CALL, "s"},
    {SYS_utime, CHANGING_CALL, "su"},
    {SYS_utimes, CHANGING_CALL, "st"},
    {SYS_futimesat, CHANGING_CALL, "dst"},
#endif
};
const size_t call_count = sizeof calls / sizeof *calls;

const struct call *call_numbered(long number) {
  for (size_t i = 0; i < call_count; i++) {
    if (calls[i].number == number) return &calls[i];
  }
  return NULL;
}

#define TEXT(index) ((char *)a[index])
#define POINTER(index) ((void *)a[index])

static long send_signal(long number, const long *a) {
  int is_to_thread_of_process = number == SYS_tgkill || number == SYS_rt_tgsigqueueinfo;
  int signal = is_to_thread_of_process ? a[2] : a[1];
  int refusal = number == SYS_pidfd_send_signal ? check_signal_by_descriptor(a[0], signal) : check_signal(a[0], signal);
  if (refusal) return refusal;
  return acting_for ? LET_THROUGH : MARKED_CALL(number, a[0], a[1], a[2], a[3], 0, 0);
}

/* The calls that only x86-64 has. */
static long perform_old(long number, const long *a) {
  switch (number) {
#if defined(__x86_64__)
  case SYS_open: return open_in_view(AT_FDCWD, TEXT(0), a[1], a[2]);
  case SYS_creat: return open_in_view(AT_FDCWD, TEXT(0), O_WRONLY | O_CREAT | O_TRUNC, a[1]);
  case SYS_stat: return stat_in_view(AT_FDCWD, TEXT(0), POINTER(1), 0);
  case SYS_lstat: return stat_in_view(AT_FDCWD, TEXT(0), POINTER(1), AT_SYMLINK_NOFOLLOW);
  case SYS_access: return access_in_view(AT_FDCWD, TEXT(0), a[1], 0);
  case SYS_readlink: return readlink_in_view(AT_FDCWD, TEXT(0), TEXT(1), a[2]);
  case SYS_mkdir: return mkdir_in_view(AT_FDCWD, TEXT(0), a[1]);
  case SYS_mknod: return mknod_in_view(AT_FDCWD, TEXT(0), a[1], a[2]);
  case SYS_symlink: return symlink_in_view(TEXT(0), AT_FDCWD, TEXT(1));
  case SYS_link: return link_in_view(AT_FDCWD, TEXT(0), AT_FDCWD, TEXT(1), 0);
  case SYS_unlink: return unlink_in_view(AT_FDCWD, TEXT(0), 0);
  case SYS_rmdir: return unlink_in_view(AT_FDCWD, TEXT(0), AT_REMOVEDIR);
  case SYS_rename: return rename_in_view(AT_FDCWD, TEXT(0), AT_FDCWD, TEXT(1), 0);
  case SYS_chmod: return chmod_in_view(AT_FDCWD, TEXT(0), 0, a[1]);
  case SYS_chown: return chown_in_view(AT_FDCWD, TEXT(0), 0, a[1], a[2]);
  case SYS_lchown: return chown_in_view(AT_FDCWD, TEXT(0), AT_SYMLINK_NOFOLLOW, a[1], a[2]);
  case SYS_utime: return set_seconds_in_view(TEXT(0), POINTER(1));
  case SYS_utimes: return set_microseconds_in_view(AT_FDCWD, TEXT(0), 0, POINTER(1));
  case SYS_futimesat: return set_microseconds_in_view(a[0], TEXT(1), 0, POINTER(2));
#endif
  default: (void)a; return -ENOSYS;
  }
}

long perform(const struct call *call, const long *a) {
  if (call->kind == SIGNALLING_CALL) return send_signal(call->number, a);
  switch (call->number) {
  case SYS_openat: return open_in_view(a[0], TEXT(1), a[2], a[3]);
  case SYS_newfstatat: return stat_in_view(a[0], TEXT(1), POINTER(2), a[3]);
  case SYS_statx: return statx_in_view(a[0], TEXT(1), a[2], a[3], POINTER(4));
  case SYS_faccessat: return access_in_view(a[0], TEXT(1), a[2], 0);
  case SYS_faccessat2: return access_in_view(a[0], TEXT(1), a[2], a[3]);
  case SYS_readlinkat: return readlink_in_view(a[0], TEXT(1), TEXT(2), a[3]);
  case SYS_truncate: return truncate_in_view(TEXT(0), a[1]);
  case SYS_mkdirat: return mkdir_in_view(a[0], TEXT(1), a[2]);
  case SYS_mknodat: return mknod_in_view(a[0], TEXT(1), a[2], a[3]);
  case SYS_symlinkat: return symlink_in_view(TEXT(0), a[1], TEXT(2));
  case SYS_linkat: return link_in_view(a[0], TEXT(1), a[2], TEXT(3), a[4]);
  case SYS_unlinkat: return unlink_in_view(a[0], TEXT(1), a[2]);
  case SYS_renameat: return rename_in_view(a[0], TEXT(1), a[2], TEXT(3), 0);
  case SYS_renameat2: return rename_in_view(a[0], TEXT(1), a[2], TEXT(3), a[4]);
  case SYS_fchmod: return chmod_in_view(a[0], NULL, 0, a[1]);
  case SYS_fchmodat: return chmod_in_view(a[0], TEXT(1), 0, a[2]);
  case SYS_fchmodat2: return chmod_in_view(a[0], TEXT(1), a[3], a[2]);
  case SYS_fchown: return chown_in_view(a[0], NULL, 0, a[1], a[2]);
  case SYS_fchownat: return chown_in_view(a[0], TEXT(1), a[4], a[2], a[3]);
  case SYS_utimensat: return set_times_in_view(a[0], TEXT(1), a[3], POINTER(2));
  case SYS_setxattr: return set_xattr_in_view(AT_FDCWD, TEXT(0), 0, a + 1);
  case SYS_lsetxattr: return set_xattr_in_view(AT_FDCWD, TEXT(0), AT_SYMLINK_NOFOLLOW, a + 1);
  case SYS_fsetxattr: return set_xattr_in_view(a[0], NULL, 0, a + 1);
  case SYS_removexattr: return remove_xattr_in_view(AT_FDCWD, TEXT(0), 0, TEXT(1));
  case SYS_lremovexattr: return remove_xattr_in_view(AT_FDCWD, TEXT(0), AT_SYMLINK_NOFOLLOW, TEXT(1));
  case SYS_fremovexattr: return remove_xattr_in_view(a[0], NULL, 0, TEXT(1));
  default: return perform_old(call->number, a);
  }
}
