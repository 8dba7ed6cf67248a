import type { CommandGroup } from "../command.ts";
import { AUDIT_COMMAND } from "./audit/command.ts";
import { CHECK_COMMAND } from "./check.ts";
import { COMPARE_COMMAND } from "./compare.ts";
import { EXPECT_COMMAND } from "./expect.ts";
import { SNAPSHOT_COMMAND } from "./snapshot.ts";

export const TESTING_GROUP: CommandGroup = {
  title: "Finding bugs",
  commands: {
    check: () => CHECK_COMMAND,
    compare: () => COMPARE_COMMAND,
    audit: () => AUDIT_COMMAND,
    snapshot: () => SNAPSHOT_COMMAND,
    expect: () => EXPECT_COMMAND,
  },
};
