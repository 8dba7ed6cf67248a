/* This process's identity and environment. */
#include "../export.h"
#include "../handover.h"
#include "signals.h"
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <pwd.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

static void restore_environment(void) {
  size_t kept = 0;
  for (char **entry = environ; *entry; entry++) {
    if (has_prefix(*entry, HANDOVER_VARIABLE)) environ[kept++] = *entry + strlen(HANDOVER_VARIABLE);
    else if (!has_prefix(*entry, HANDOVER_PREFIX) && !is_runtime_variable(*entry)) environ[kept++] = *entry;
  }
  environ[kept] = NULL;
}

/* Undoes what the launcher and the runtime changed. Returns a descriptor of the launcher's file, or -1. */
EXPORT int sys_take_handover(void) {
  const char *launcher = getenv(HANDOVER_LAUNCHER), *file_limit = getenv(HANDOVER_FILE_LIMIT);
  if (!launcher) return -1;
  int fd = atoi(launcher);
  fcntl(fd, F_SETFD, FD_CLOEXEC);
  struct rlimit limit;
  if (file_limit && getrlimit(RLIMIT_NOFILE, &limit) == 0) {
    limit.rlim_cur = strtoull(file_limit, NULL, 10);
    setrlimit(RLIMIT_NOFILE, &limit);
  }
  restore_environment();
  return fd;
}

EXPORT int sys_become_user(const char *name) {
  struct passwd *user = getpwnam(name);
  if (!user) return -ENOENT;
  if (geteuid() != 0 && user->pw_uid == geteuid()) return 0;
  if (initgroups(name, user->pw_gid) < 0 || setgid(user->pw_gid) < 0 || setuid(user->pw_uid) < 0) return -errno;
  return 0;
}

/* Leaves without running exit handlers: those of an unloaded or broken DSO are not safe. */
EXPORT void sys_exit_now(int status) {
  reap_ended_children();
  _exit(status);
}
