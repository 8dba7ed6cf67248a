// A reply in many small pieces, each soon enough to keep a timeout on reading from running out.
import { type Delivery, sendFirstPart } from "./delivery.ts";
import { awaitReading } from "./split.ts";

export const DRIP_PAUSE_MS = 200;
/** A longer reply has larger pieces. */
export const MOST_DRIPS = 60;

export const drip: Delivery = (fault, progress) => {
  const { pause = DRIP_PAUSE_MS } = fault;
  const { sent, length, sinceSent } = progress;
  const piece = sendFirstPart(fault, progress) ?? { kind: "send", count: Math.ceil(length / MOST_DRIPS) };
  if (sent === 0 || sent === length) return piece;
  if (sinceSent < pause) return { kind: "wait", milliseconds: pause - sinceSent };
  return awaitReading(progress, 0) ?? piece;
};
