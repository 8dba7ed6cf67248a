// What the debugger and a DSO's host say to each other besides the agent's own PDUs: JSON, in a text PDU from a
// sender that no agent can be.
import { decode, encode, typeOf } from "../codec/codec.ts";
import type { Pdu } from "../codec/pdu.ts";
import type { AgentInfo, DsoTarget } from "./transport.ts";

export const HOST_FLAG = "--host-dso";
const NOTE_SENDER = -2;

export interface HostSetup {
  target: DsoTarget;
  debugOptions: readonly string[];
  requestFd: number;
  replyFd: number;
  crashReportFd: number;
}

export type Note =
  | { started: AgentInfo }
  | { refused: string }
  | { rejected: string }
  | { debug: readonly string[] }
  /** Requests in base64, and how often to repeat each. */
  | { stress: string[]; rounds: number }
  | { gained: number };

export function encodeNote(note: Note): Uint8Array {
  return encode({ type: "text", from: NOTE_SENDER, ident: 0, text: JSON.stringify(note) });
}

export function noteIn(pdu: Uint8Array): Note | undefined {
  if (typeOf(pdu) !== "text") return undefined;
  const { from, text } = decode(pdu) as Pdu<"text">;
  return from === NOTE_SENDER ? JSON.parse(text) : undefined;
}
