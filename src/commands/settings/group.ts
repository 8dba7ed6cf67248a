import type { CommandGroup } from "../command.ts";
import { CLIENT_COMMAND } from "./client.ts";
import { DEBUG_COMMAND } from "./debug.ts";
import { NAMESPACE_COMMAND } from "./namespace.ts";
import { PROFILE_COMMAND } from "./profile.ts";
import { GETDESC_COMMAND, GETINAME_COMMAND, TIMER_COMMAND } from "./switches.ts";
import { TIMEOUT_COMMAND } from "./timeout.ts";

export const SETTING_GROUP: CommandGroup = {
  title: "Settings",
  commands: {
    profile: () => PROFILE_COMMAND,
    client: () => CLIENT_COMMAND,
    namespace: () => NAMESPACE_COMMAND,
    getdesc: () => GETDESC_COMMAND,
    getiname: () => GETINAME_COMMAND,
    timer: () => TIMER_COMMAND,
    timeout: () => TIMEOUT_COMMAND,
    debug: () => DEBUG_COMMAND,
  },
};
