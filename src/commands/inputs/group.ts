import type { CommandGroup } from "../command.ts";
import { CAPTURE_COMMAND } from "./capture.ts";
import { FEED_COMMAND } from "./feed.ts";
import { FUZZ_COMMAND } from "./fuzz.ts";
import { PROBE_COMMAND } from "./probe.ts";
import { SOURCES_COMMAND } from "./sources.ts";

export const INPUT_GROUP: CommandGroup = {
  title: "The agent's input",
  commands: [SOURCES_COMMAND, FEED_COMMAND, CAPTURE_COMMAND, FUZZ_COMMAND, PROBE_COMMAND],
};
