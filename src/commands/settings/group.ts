import type { CommandGroup } from "../command.ts";
import { CLIENT_COMMAND } from "./client.ts";
import { DEBUG_COMMAND } from "./debug.ts";
import { NAMESPACE_COMMAND } from "./namespace.ts";
import { PROFILE_COMMAND } from "./profile.ts";
import { GETDESC_COMMAND, GETINAME_COMMAND, TIMER_COMMAND } from "./switches.ts";
import { TIMEOUT_COMMAND } from "./timeout.ts";

export const SETTING_GROUP: CommandGroup = {
  title: "Settings",
  commands: [
    PROFILE_COMMAND,
    CLIENT_COMMAND,
    NAMESPACE_COMMAND,
    GETDESC_COMMAND,
    GETINAME_COMMAND,
    TIMER_COMMAND,
    TIMEOUT_COMMAND,
    DEBUG_COMMAND,
  ],
};
