import { AgentError } from "../agent/agent.ts";
import type { PduType } from "../codec/pdu.ts";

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

  constructor(readonly kind: FailureKind, message: string) {
    super(message);
  }

  get isAgentGone(): boolean {
    return this.kind === "ended" || this.kind === "unsendable" || this.kind === "cut-short";
  }
}

/** An error code in reply to a request. */
export class Refusal extends AgentError {
  constructor(code: number, readonly request: PduType) {
    super(code);
  }
}

/** An agent that could not be opened. The C tool says some of these on stdout. */
export class OpenError extends Error {
  constructor(message: string, readonly stream: "stdout" | "stderr" = "stderr") {
    super(message);
  }
}
