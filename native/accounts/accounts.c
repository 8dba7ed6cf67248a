/* Lets an agent run where the account that it switches to is missing, or where we may not switch. */
#include "../preload/preload.h"
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* src/connection/discovery/accounts.ts sets it, to the account of which the user has been told already, or to "-". */
#define STANDS_IN "DBPMDA_STANDS_IN"

static int stands_in;
static char known_account[256];

__attribute__((constructor)) static void read_setting(void) {
  const char *value = getenv(STANDS_IN);
  stands_in = value != NULL;
  if (value) snprintf(known_account, sizeof known_account, "%s", value);
}

/* NULL if the switch can be made. */
static const char *obstacle_to(const char *name) {
  static char storage[16384];
  struct passwd entry, *found = NULL;
  getpwnam_r(name, &entry, storage, sizeof storage, &found);
  if (!found) return "this machine lacks";
  int is_ours = entry.pw_uid == geteuid() && entry.pw_gid == getegid();
  return is_ours || geteuid() == 0 ? NULL : "only root may switch to";
}

INTERPOSED int pmSetProcessIdentity(const char *name) {
  const char *obstacle = stands_in && name ? obstacle_to(name) : NULL;
  if (!obstacle) return REAL(pmSetProcessIdentity)(name);
  if (strcmp(name, known_account) != 0) fprintf(stderr, "dbpmda: %s the account %s; ours stands in\n", obstacle, name);
  return 0;
}
