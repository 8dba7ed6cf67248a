// One input in the place of the real one, and the command that says so.
import type { Answer } from "../probe/inputs/feed_table.ts";
import type { FeedEntry, Input } from "./input.ts";
import { INPUT_KINDS } from "./kinds.ts";
import type { NetworkFeed } from "./server/supply.ts";
import type { Supply } from "./supply.ts";

export function isAnswer(entry: FeedEntry): entry is Answer {
  return "aspect" in entry;
}

export function isNetworkFeed(entry: FeedEntry): entry is NetworkFeed {
  return !isAnswer(entry);
}

export function answerFor(input: Input, supply: Supply): FeedEntry {
  return INPUT_KINDS[input.kind].entryFor(input, supply);
}

export function feedCommand(input: Input, supply: Supply): string {
  return `feed ${INPUT_KINDS[input.kind].operands(input, supply)}`;
}
