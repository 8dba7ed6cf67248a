/* The machine's accounts, as the C library knows them. */
#include "../export.h"
#include <pwd.h>
#include <stdint.h>

/* Fills in the user's and the group's id. Returns whether there is such an account. */
EXPORT int sys_account_ids(const char *name, uint32_t ids[2]) {
  const struct passwd *account = getpwnam(name);
  if (!account) return 0;
  ids[0] = account->pw_uid;
  ids[1] = account->pw_gid;
  return 1;
}
