import type { CommandGroup } from "../command.ts";
import { CAPTURE_COMMAND } from "./capture.ts";
import { EXPLAIN_COMMAND } from "./explain.ts";
import { FEED_COMMAND } from "./feed.ts";
import { FUZZ_COMMAND } from "./fuzz.ts";
import { PROBE_COMMAND } from "./probe.ts";
import { SOURCES_COMMAND } from "./sources.ts";

export const INPUT_GROUP: CommandGroup = {
  title: "The agent's input",
  commands: {
    sources: () => SOURCES_COMMAND,
    explain: () => EXPLAIN_COMMAND,
    feed: () => FEED_COMMAND,
    capture: () => CAPTURE_COMMAND,
    fuzz: () => FUZZ_COMMAND,
    probe: () => PROBE_COMMAND,
  },
};
