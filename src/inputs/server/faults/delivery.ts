// The interface of each kind of fault: it looks at how far a reply has got, and says what happens next.
import type { Fault } from "../supply.ts";

export interface ReplyProgress {
  sent: number;
  /** Of the reply, as far as the server has given it. */
  length: number;
  /** Milliseconds since the last piece was sent. */
  sinceSent: number;
  /** Milliseconds since the agent was first seen to have read all that was sent. Nothing if it has not. */
  sinceRead(): number | undefined;
}

export type Action =
  /** It may be more than there is so far. */
  | { kind: "send"; count: number }
  /** Infinity lasts until the feeds change. */
  | { kind: "wait"; milliseconds: number }
  | { kind: "close" | "reset" };

/** It keeps no state, so that a feed that comes or goes holds at once. */
export type Delivery = (fault: Fault, progress: ReplyProgress) => Action;

export const SEND_ALL: Action = { kind: "send", count: Infinity };

/** Nothing once the bytes that a fault lets through have gone. */
export function sendFirstPart({ after = 0 }: Fault, { sent }: ReplyProgress): Action | undefined {
  return sent < after ? { kind: "send", count: after - sent } : undefined;
}
