// A reply in two pieces, which no single read gets both of.
import { type Action, type Delivery, type ReplyProgress, SEND_ALL, sendFirstPart } from "./delivery.ts";

/** Enough for a second read that follows at once to find nothing. */
const GAP_MS = 2;
/** For an agent that reads later, or not at all. */
const LONGEST_GAP_MS = 200;

/** Nothing once the agent has read the last piece, and `gap` milliseconds have passed. */
export function awaitReading({ sinceSent, sinceRead }: ReplyProgress, gap: number): Action | undefined {
  const isOver = sinceSent >= LONGEST_GAP_MS || (sinceRead() ?? -1) >= gap;
  return isOver ? undefined : { kind: "wait", milliseconds: 1 };
}

export const split: Delivery = ({ after = 1, ...fault }, progress) => {
  const first = sendFirstPart({ ...fault, after }, progress);
  return first ?? (progress.sent === after ? awaitReading(progress, GAP_MS) : undefined) ?? SEND_ALL;
};
