/* Calls that give an agent input which no feed can replace. The journal names them, so that a report can say what was
 * not tested. */
#include "interpose.h"
#include "journal.h"
#include <ifaddrs.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/ioctl.h>
#include <sys/klog.h>
#include <sys/msg.h>
#include <sys/shm.h>
#include <sys/statfs.h>
#include <sys/statvfs.h>
#include <sys/utsname.h>
#include <utmp.h>
#include <utmpx.h>

#define NOTED(type, name, parameters, arguments)                                                                       \
  INTERPOSED type name parameters {                                                                                    \
    note_call(#name, CALLER);                                                                                          \
    return REAL(name) arguments;                                                                                       \
  }

NOTED(int, statfs, (const char *path, struct statfs *status), (path, status))
ALSO_NAMED(statfs, statfs64);
NOTED(int, statvfs, (const char *path, struct statvfs *status), (path, status))
ALSO_NAMED(statvfs, statvfs64);
NOTED(int, fstatfs, (int fd, struct statfs *status), (fd, status))
ALSO_NAMED(fstatfs, fstatfs64);
NOTED(int, fstatvfs, (int fd, struct statvfs *status), (fd, status))
ALSO_NAMED(fstatvfs, fstatvfs64);
NOTED(int, uname, (struct utsname *names), (names))
NOTED(int, getloadavg, (double *loads, int count), (loads, count))
NOTED(int, getifaddrs, (struct ifaddrs **addresses), (addresses))
NOTED(int, klogctl, (int action, char *text, int room), (action, text, room))
NOTED(int, shmctl, (int id, int command, struct shmid_ds *status), (id, command, status))
NOTED(int, msgctl, (int id, int command, struct msqid_ds *status), (id, command, status))
NOTED(struct utmp *, getutent, (void), ())
NOTED(struct utmpx *, getutxent, (void), ())

INTERPOSED int ioctl(int fd, unsigned long request, ...) {
  va_list rest;
  va_start(rest, request);
  void *argument = va_arg(rest, void *);
  va_end(rest);
  /* This family asks about a terminal, or sets a descriptor's flags. */
  if (_IOC_TYPE(request) != 'T') note_call("ioctl", CALLER);
  return REAL(ioctl)(fd, request, argument);
}
