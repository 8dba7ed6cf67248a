#include "helpers.h"
#include "../inputs/feeds.h"
#include <errno.h>
#include <linux/audit.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/syscall.h>

#ifdef __x86_64__
#define OWN_ARCHITECTURE AUDIT_ARCH_X86_64
#else
#define OWN_ARCHITECTURE AUDIT_ARCH_AARCH64
#endif
/* It can make sockets too. Old headers lack its number. */
#define IO_URING_SETUP 425
#define FIRST_X32_CALL 0x40000000
/* The aspect under which the feeds list the command lines that may use the network. */
#define ASPECT_NETWORK ((enum aspect)'n')

#define LOAD(field) BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, field))
#define SKIP_IF(test, value, if_so, if_not) BPF_JUMP(BPF_JMP | test | BPF_K, value, if_so, if_not)

/* The relay is not asked, as the child may have closed all its descriptors. The empty name says that there is a list. */
int may_use_network(const char *command) {
  if (feed_named(ASPECT_NETWORK, "", 0).kind == FEED_NONE) return 1;
  return feed_named(ASPECT_NETWORK, command, strlen(command)).kind != FEED_NONE;
}

int leave_network(void) {
  struct sock_filter filter[] = {
    LOAD(arch),
    SKIP_IF(BPF_JEQ, OWN_ARCHITECTURE, 0, 7),
    LOAD(nr),
    SKIP_IF(BPF_JGE, FIRST_X32_CALL, 5, 0),
    SKIP_IF(BPF_JEQ, IO_URING_SETUP, 4, 0),
    SKIP_IF(BPF_JEQ, SYS_socket, 0, 2),
    LOAD(args[0]),
    SKIP_IF(BPF_JEQ, AF_NETLINK, 0, 1),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | EACCES),
  };
  struct sock_fprog program = {sizeof filter / sizeof *filter, filter};
  return prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0) == 0 && prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &program) == 0;
}
