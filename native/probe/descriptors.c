#include "descriptors.h"
#include "inputs/interpose.h"
#include "inputs/journal.h"
#include "request_context.h"
#include "sites.h"
#include <errno.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/inotify.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#define MAX_DESCRIPTORS 4096

static struct opening {
  uint32_t site;
  /* Tells whether the number has since gone to another file, by a call that we do not see. */
  ino_t inode;
} openings[MAX_DESCRIPTORS];

static ino_t inode_of(int fd) {
  struct stat status;
  return syscall(SYS_fstat, fd, &status) == 0 ? status.st_ino : 0;
}

void note_descriptor(int fd) {
  if (!sites || fd < 0 || fd >= MAX_DESCRIPTORS) return;
  int saved_errno = errno;
  openings[fd] = (struct opening){CALLING_SITE(), inode_of(fd)};
  errno = saved_errno;
}

void publish_descriptors(void) {
  for (int fd = 0; fd < MAX_DESCRIPTORS; fd++) {
    if (!openings[fd].site || openings[fd].inode != inode_of(fd)) continue;
    publish_site(openings[fd].site);
    if (!begin_line()) return;
    add_to_line("{\"kind\":\"descriptor\",\"fd\":%d,\"site\":%u}", fd, openings[fd].site);
    end_line();
  }
}

static int noted(int fd) {
  note_descriptor(fd);
  return fd;
}

static int noted_pair(int status, const int *pair) {
  for (int i = 0; i < 2 && status == 0; i++) note_descriptor(pair[i]);
  return status;
}

INTERPOSED int socket(int family, int type, int protocol) {
  if (family == AF_NETLINK) note_call("netlink", CALLER);
  return noted(REAL(socket)(family, type, protocol));
}

INTERPOSED int socketpair(int family, int type, int protocol, int pair[2]) {
  return noted_pair(REAL(socketpair)(family, type, protocol, pair), pair);
}

INTERPOSED int pipe(int ends[2]) { return noted_pair(REAL(pipe)(ends), ends); }

INTERPOSED int pipe2(int ends[2], int flags) { return noted_pair(REAL(pipe2)(ends, flags), ends); }

INTERPOSED int dup(int fd) { return noted(track_duplicate(fd, REAL(dup)(fd))); }

INTERPOSED int eventfd(unsigned count, int flags) { return noted(REAL(eventfd)(count, flags)); }

INTERPOSED int epoll_create1(int flags) { return noted(REAL(epoll_create1)(flags)); }

INTERPOSED int inotify_init1(int flags) { return noted(REAL(inotify_init1)(flags)); }
