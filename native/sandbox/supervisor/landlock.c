#include "landlock.h"
#include "../view/kernel.h"
#include <fcntl.h>
#include <stdint.h>
#include <sys/prctl.h>
#include <unistd.h>

/* From linux/landlock.h, which older systems lack. */
enum { CREATE_RULESET = 444, ADD_RULE, RESTRICT_SELF };
enum { ASK_VERSION = 1, PATH_BENEATH = 1, SCOPE_SIGNAL = 1 << 1 };
/* CHANGE_ENTRIES is removing, making each kind of file, and moving between folders. */
enum { WRITE_FILE = 1 << 1, CHANGE_ENTRIES = 0x3ff0, TRUNCATE_FILE = 1 << 14 };

struct ruleset {
  uint64_t files, network, scopes;
};

struct __attribute__((packed)) path_rule {
  uint64_t allowed;
  int32_t fd;
};

static const char *const harmless_devices[] = {"/dev/null", "/dev/zero", "/dev/full", "/dev/random", "/dev/urandom",
                                               "/dev/tty",  "/dev/ptmx", "/dev/pts"};

int landlock_version(void) {
  long version = system_call(CREATE_RULESET, 0, 0, ASK_VERSION, 0, 0, 0);
  return version < 0 ? 0 : version;
}

static void allow(int ruleset, const char *path, uint64_t rights) {
  struct path_rule rule = {rights, open(path, O_PATH | O_CLOEXEC)};
  if (rule.fd < 0) return;
  system_call(ADD_RULE, ruleset, PATH_BENEATH, (long)&rule, 0, 0, 0);
  close(rule.fd);
}

int apply_landlock(int version, const char *store) {
  struct ruleset guarded = {.files = WRITE_FILE | CHANGE_ENTRIES};
  if (version >= LANDLOCK_TRUNCATION) guarded.files |= TRUNCATE_FILE;
  if (version >= LANDLOCK_SIGNALS) guarded.scopes = SCOPE_SIGNAL;
  int ruleset = system_call(CREATE_RULESET, (long)&guarded, sizeof guarded, 0, 0, 0, 0);
  if (ruleset < 0) return ruleset;
  allow(ruleset, store, guarded.files);
  for (size_t i = 0; i < sizeof harmless_devices / sizeof *harmless_devices; i++) allow(ruleset, harmless_devices[i], WRITE_FILE);
  prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0);
  int result = system_call(RESTRICT_SELF, ruleset, 0, 0, 0, 0, 0);
  close(ruleset);
  return result;
}
