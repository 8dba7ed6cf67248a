import { AgentError } from "../agent/agent.ts";
import type { PduType } from "../codec/pdu.ts";
import { PduError } from "../codec/pdu_error.ts";

export type FailureKind =
  /** The agent went away while we waited. */
  | "ended"
  /** It had gone before we asked. */
  | "unsendable"
  /** It went away in the middle of a reply. */
  | "cut-short"
  | "timeout"
  | "bad-reply"
  | "not-recorded";

/** A request that got no usable reply. */
export class AgentFailure extends Error {
  request: PduType | undefined;
  /** The C tool has other words for a DSO. */
  isDso = false;

  constructor(readonly kind: FailureKind, message: string) {
    super(message);
  }

  get isAgentGone(): boolean {
    return this.kind === "ended" || this.kind === "unsendable" || this.kind === "cut-short";
  }
}

/** An error code in reply to a request. */
export class Refusal extends AgentError {
  constructor(code: number, readonly request: PduType, readonly isDso: boolean) {
    super(code);
  }
}

/** An agent that could not be opened. The C tool says some of these on stdout. */
export class OpenError extends Error {
  constructor(message: string, readonly stream: "stdout" | "stderr" = "stderr") {
    super(message);
  }
}

/** A refusal, or a gap in a recording. */
export function isUnavailable(error: unknown): error is Error {
  return error instanceof AgentError || (error instanceof AgentFailure && error.kind === "not-recorded");
}

/** For what is only nice to know. */
export function ifAvailable<Answer>(question: () => Answer): Answer | undefined {
  try {
    return question();
  } catch (error) {
    if (isUnavailable(error)) return undefined;
    throw error;
  }
}

/** Runs what turns a DSO's structures into a PDU, and blames the DSO if they make none. */
export function asDsoReply(convert: () => Uint8Array): Uint8Array {
  try {
    return convert();
  } catch (error) {
    throw error instanceof PduError ? new AgentFailure("bad-reply", `its structures make a ${error.message}`) : error;
  }
}
