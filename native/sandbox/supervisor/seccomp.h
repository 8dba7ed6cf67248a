/* The kernel's seccomp interface, with what older headers lack. */
#pragma once
#include <linux/audit.h>
#include <linux/seccomp.h>
#include <sys/ioctl.h>

#if defined(__x86_64__)
#define NATIVE_ARCHITECTURE AUDIT_ARCH_X86_64
#else
#define NATIVE_ARCHITECTURE AUDIT_ARCH_AARCH64
#endif

#ifndef SECCOMP_FILTER_FLAG_SPEC_ALLOW
#define SECCOMP_FILTER_FLAG_SPEC_ALLOW (1UL << 2)
#endif
#ifndef SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV
#define SECCOMP_FILTER_FLAG_WAIT_KILLABLE_RECV (1UL << 5)
#endif
#ifndef SECCOMP_RET_USER_NOTIF
#define SECCOMP_RET_USER_NOTIF 0x7fc00000U
#define SECCOMP_FILTER_FLAG_NEW_LISTENER (1UL << 3)
#endif

struct notification {
  __u64 id;
  __u32 pid, flags;
  struct seccomp_data data;
};

struct response {
  __u64 id;
  __s64 value;
  __s32 error;
  __u32 flags;
};

struct added_descriptor {
  __u64 id;
  __u32 flags, ours, theirs, their_flags;
};

#define RECEIVE_NOTIFICATION _IOWR('!', 0, struct notification)
#define SEND_RESPONSE _IOWR('!', 1, struct response)
#define ADD_DESCRIPTOR _IOW('!', 3, struct added_descriptor)
#define CONTINUE_CALL 1
