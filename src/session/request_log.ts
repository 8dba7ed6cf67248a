// What the agent logged during those requests of a command that went wrong.
import { decode, outline, typeOf } from "../codec/codec.ts";
import type { Pdu } from "../codec/pdu.ts";
import { PduError } from "../codec/pdu_error.ts";
import { sanitizerReportIn } from "../diagnosis/sanitizer_report.ts";

/** For one command. The latest are kept, since a traceback ends with its cause. */
const KEPT_LINES = 1000;

type Verdict = "sound" | "failed" | "has-errors";

function verdictOn(outcome: Uint8Array | Error | undefined): Verdict {
  if (!outcome) return "sound";
  if (outcome instanceof Error) return "failed";
  try {
    if (typeOf(outcome) === "error") return (decode(outcome) as Pdu<"error">).code < 0 ? "failed" : "sound";
    return typeOf(outcome) === "result" && outline(outcome).some(({ count }) => count < 0) ? "has-errors" : "sound";
  } catch (error) {
    if (error instanceof PduError) return "failed";
    throw error;
  }
}

export class RequestLog {
  #blamed: string[] = [];
  #last: string[] = [];
  #hasLastFailed = false;

  /** Lines logged with an error reply are only kept for now, since commands expect and handle many such replies. */
  note(lines: string[], outcome: Uint8Array | Error | undefined): void {
    const verdict = lines.length > 0 ? verdictOn(outcome) : "sound";
    this.#last = lines;
    this.#hasLastFailed = verdict === "failed";
    // UBSan reports a bug, and lets the request succeed.
    if (verdict === "has-errors" || (lines.length > 0 && sanitizerReportIn(lines).length > 0)) this.blameLast();
  }

  blame(lines: string[]): void {
    if (lines.length > 0) this.#blamed = this.#blamed.concat(lines).slice(-KEPT_LINES);
  }

  blameLast(): void {
    this.blame(this.#last);
    this.#last = [];
  }

  blameLastIfFailed(): void {
    if (this.#hasLastFailed) this.blameLast();
  }

  get isEmpty(): boolean {
    return this.#blamed.length === 0;
  }

  get lines(): readonly string[] {
    return this.#blamed;
  }

  take(): string[] {
    return this.#blamed.splice(0);
  }

  clear(): void {
    if (this.#blamed.length > 0) this.#blamed = [];
    if (this.#last.length > 0) this.#last = [];
  }
}
