/* The functions that change a file without opening it, and those that send signals. */
#include "../view/attributes.h"
#include "../view/entries.h"
#include "../view/opening.h"
#include "../view/signals.h"
#include "library.h"
#include <errno.h>
#include <signal.h>
#include <sys/xattr.h>
#include <unistd.h>

#define NO_FOLLOW AT_SYMLINK_NOFOLLOW

/* Defines a function of the C library by the call of view/ that does its work. */
#define AS(declaration, call)                                                                                          \
  INTERPOSED int declaration { return IN_VIEW(call); }

AS(truncate(const char *path, off_t length), truncate_in_view(path, length))
ALSO_NAMED(truncate, truncate64);

AS(mkdir(const char *path, mode_t mode), mkdir_in_view(AT_FDCWD, path, mode))
AS(mkdirat(int folder, const char *path, mode_t mode), mkdir_in_view(folder, path, mode))
AS(mknod(const char *path, mode_t mode, dev_t device), mknod_in_view(AT_FDCWD, path, mode, device))
AS(mknodat(int folder, const char *path, mode_t mode, dev_t device), mknod_in_view(folder, path, mode, device))
AS(mkfifo(const char *path, mode_t mode), mknod_in_view(AT_FDCWD, path, mode | S_IFIFO, 0))
AS(mkfifoat(int folder, const char *path, mode_t mode), mknod_in_view(folder, path, mode | S_IFIFO, 0))
/* What a program calls that was built with a C library before 2.33. */
AS(__xmknod(__attribute__((unused)) int version, const char *path, mode_t mode, dev_t *device),
   mknod_in_view(AT_FDCWD, path, mode, *device))
AS(__xmknodat(__attribute__((unused)) int version, int folder, const char *path, mode_t mode, dev_t *device),
   mknod_in_view(folder, path, mode, *device))

AS(symlink(const char *target, const char *path), symlink_in_view(target, AT_FDCWD, path))
AS(symlinkat(const char *target, int folder, const char *path), symlink_in_view(target, folder, path))
AS(link(const char *old, const char *path), link_in_view(AT_FDCWD, old, AT_FDCWD, path, 0))
AS(linkat(int from, const char *old, int to, const char *path, int flags), link_in_view(from, old, to, path, flags))

AS(rename(const char *old, const char *path), rename_in_view(AT_FDCWD, old, AT_FDCWD, path, 0))
AS(renameat(int from, const char *old, int to, const char *path), rename_in_view(from, old, to, path, 0))
AS(renameat2(int from, const char *old, int to, const char *path, unsigned flags), rename_in_view(from, old, to, path, flags))

static int remove_either(const char *path) {
  int result = unlink_in_view(AT_FDCWD, path, 0);
  return result == -EISDIR ? unlink_in_view(AT_FDCWD, path, AT_REMOVEDIR) : result;
}

AS(unlink(const char *path), unlink_in_view(AT_FDCWD, path, 0))
AS(unlinkat(int folder, const char *path, int flags), unlink_in_view(folder, path, flags))
AS(rmdir(const char *path), unlink_in_view(AT_FDCWD, path, AT_REMOVEDIR))
AS(remove(const char *path), remove_either(path))

AS(chmod(const char *path, mode_t mode), chmod_in_view(AT_FDCWD, path, 0, mode))
AS(lchmod(const char *path, mode_t mode), chmod_in_view(AT_FDCWD, path, NO_FOLLOW, mode))
AS(fchmod(int fd, mode_t mode), chmod_in_view(fd, NULL, 0, mode))
AS(fchmodat(int folder, const char *path, mode_t mode, int flags), chmod_in_view(folder, path, flags, mode))

AS(chown(const char *path, uid_t user, gid_t group), chown_in_view(AT_FDCWD, path, 0, user, group))
AS(lchown(const char *path, uid_t user, gid_t group), chown_in_view(AT_FDCWD, path, NO_FOLLOW, user, group))
AS(fchown(int fd, uid_t user, gid_t group), chown_in_view(fd, NULL, 0, user, group))
AS(fchownat(int folder, const char *path, uid_t user, gid_t group, int flags), chown_in_view(folder, path, flags, user, group))

AS(utime(const char *path, const struct utimbuf *times), set_seconds_in_view(path, times))
AS(utimes(const char *path, const struct timeval times[2]), set_microseconds_in_view(AT_FDCWD, path, 0, times))
AS(lutimes(const char *path, const struct timeval times[2]), set_microseconds_in_view(AT_FDCWD, path, NO_FOLLOW, times))
AS(futimes(int fd, const struct timeval times[2]), set_microseconds_in_view(fd, NULL, 0, times))
AS(futimesat(int folder, const char *path, const struct timeval times[2]), set_microseconds_in_view(folder, path, 0, times))
AS(futimens(int fd, const struct timespec times[2]), set_times_in_view(fd, NULL, 0, times))
AS(utimensat(int folder, const char *path, const struct timespec times[2], int flags),
   set_times_in_view(folder, path, flags, times))

#define XATTR_PARAMETERS const char *name, const void *value, size_t size, int flags
#define XATTR_ARGUMENTS ((long[]){(long)name, (long)value, size, flags})

AS(setxattr(const char *path, XATTR_PARAMETERS), set_xattr_in_view(AT_FDCWD, path, 0, XATTR_ARGUMENTS))
AS(lsetxattr(const char *path, XATTR_PARAMETERS), set_xattr_in_view(AT_FDCWD, path, NO_FOLLOW, XATTR_ARGUMENTS))
AS(fsetxattr(int fd, XATTR_PARAMETERS), set_xattr_in_view(fd, NULL, 0, XATTR_ARGUMENTS))
AS(removexattr(const char *path, const char *name), remove_xattr_in_view(AT_FDCWD, path, 0, name))
AS(lremovexattr(const char *path, const char *name), remove_xattr_in_view(AT_FDCWD, path, NO_FOLLOW, name))
AS(fremovexattr(int fd, const char *name), remove_xattr_in_view(fd, NULL, 0, name))

static int send_signal(pid_t target, int number) {
  int refusal = check_signal(target, number);
  return refusal ? refusal : KERNEL(kill, target, number);
}

static int queue_signal(pid_t target, int number, union sigval value) {
  siginfo_t info = {.si_signo = number, .si_code = SI_QUEUE};
  info.si_pid = getpid();
  info.si_uid = getuid();
  info.si_value = value;
  int refusal = check_signal(target, number);
  return refusal ? refusal : KERNEL(rt_sigqueueinfo, target, number, &info);
}

static int signal_thread(pid_t process, pid_t thread, int number) {
  int refusal = check_signal(process, number);
  return refusal ? refusal : KERNEL(tgkill, process, thread, number);
}

AS(kill(pid_t target, int number), send_signal(target, number))
AS(killpg(pid_t group, int number), group < 0 ? -EINVAL : send_signal(-group, number))
AS(sigqueue(pid_t target, int number, const union sigval value), queue_signal(target, number, value))
AS(tgkill(pid_t process, pid_t thread, int number), signal_thread(process, thread, number))
