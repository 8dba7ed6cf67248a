import type { CommandGroup } from "../command.ts";
import { CHECK_COMMAND } from "./check.ts";
import { EXPECT_COMMAND } from "./expect.ts";
import { SNAPSHOT_COMMAND } from "./snapshot.ts";

export const TESTING_GROUP: CommandGroup = {
  title: "Finding bugs",
  commands: [CHECK_COMMAND, SNAPSHOT_COMMAND, EXPECT_COMMAND],
};
