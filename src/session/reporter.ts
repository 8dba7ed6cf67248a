// How the current command is going: its warnings, its failure, and the death of its agent.
import { AgentError } from "../agent/agent.ts";
import { errorName } from "../codec/format.ts";
import { InitFailure } from "../connection/open.ts";
import { type Circumstances, examine, type PostMortem, postMortemLines } from "../diagnosis/post_mortem.ts";
import { wrapAdvice } from "../output/layout.ts";
import type { Output } from "../output/output.ts";
import { STDERR } from "../system/descriptors.ts";
import { isInterrupt } from "../system/signals.ts";
import { terminalColumns } from "../system/terminal.ts";
import { AgentFailure } from "../transports/failure.ts";
import type { Audience } from "./audience.ts";
import { NoAgentError } from "./errors.ts";
import type { Flow } from "./flow.ts";
import type { Names } from "./names.ts";
import { RequestLog } from "./request_log.ts";
import { complaintAbout } from "./wording.ts";

/** Where a command came from. */
export interface Origin {
  kind: "stdin" | "rc" | "script";
  name: string;
  line: number;
}

/** What a command's JSON record says besides its result. */
export interface Outcome {
  error?: string;
  errorCode?: number;
  errorName?: string;
  warnings?: string[];
  postMortem?: PostMortem;
}

export class Reporter {
  readonly log: RequestLog = new RequestLog();
  readonly #hints: string[] = [];
  #origin: Origin = { kind: "stdin", name: "stdin", line: 0 };
  #outcome: Outcome = {};
  #wasInterrupted = false;
  #hasTimedOut = false;
  #knownDeath: Circumstances | undefined;

  constructor(
    private readonly out: Output,
    private readonly audience: Audience,
    private readonly names: Names,
    private readonly flow: Flow,
  ) {}

  /** Starts on the next command. */
  begin(origin: Origin = this.#origin): void {
    this.#origin = origin;
    this.#outcome = {};
    this.#wasInterrupted = this.#hasTimedOut = false;
    this.log.clear();
  }

  get origin(): Readonly<Origin> {
    return this.#origin;
  }

  get outcome(): Readonly<Outcome> {
    return this.#outcome;
  }

  get hasFailed(): boolean {
    return this.#outcome.error !== undefined;
  }

  get wasInterrupted(): boolean {
    return this.#wasInterrupted;
  }

  /** Whether the command ended in the middle of a wait. */
  get hasGivenUp(): boolean {
    return this.#wasInterrupted || this.#hasTimedOut;
  }

  #warningText(text: string): string {
    const { kind, name, line } = this.#origin;
    if (kind === "rc") return `Warning [${name}, line ${line}]\n${text}`;
    return `${kind === "script" ? `${name}:${line}: ` : ""}Warning: ${text}`;
  }

  warn(text: string): void {
    if (this.out.isJson) (this.#outcome.warnings ??= []).push(text);
    else this.out.errorLine(this.#warningText(text), "yellow");
  }

  /** For a person, under all else that the command says. */
  hint(text: string): void {
    if (this.audience.hasPerson && !this.out.isJson && !this.#hints.includes(text)) this.#hints.push(text);
  }

  showHints(): void {
    if (this.#hints.length === 0) return;
    const columns = terminalColumns(STDERR);
    this.out.errorLine(this.#hints.splice(0).flatMap((hint: string): string[] => wrapAdvice(hint, columns)).join("\n"));
  }

  /** Marks the command as failed, and says nothing. */
  markFailed(summary: string): void {
    this.#outcome.error ??= summary;
    this.log.blameLastIfFailed();
  }

  /** Reports an error and marks the command as failed. Throws again what no command can survive. */
  fail(error: unknown, summary?: string): void {
    if (error instanceof NoAgentError) {
      if (!this.out.isJson) this.warn(error.message);
      this.hint("`open agent NAME` opens one by its name, folder or file, and `open demo` the built-in one.");
      return this.markFailed(error.message);
    }
    const complaint = complaintAbout(error);
    if (!complaint) throw error;
    if (error instanceof AgentFailure) this.log.blameLast();
    if (error instanceof AgentFailure && error.kind === "unsendable" && !error.isDso) {
      this.hint("The agent has ended. `reopen` starts it again.");
    }
    this.#wasInterrupted ||= isInterrupt(error);
    this.#hasTimedOut ||= error instanceof AgentFailure && error.kind === "timeout";
    if (!this.hasFailed && error instanceof AgentError) {
      Object.assign(this.#outcome, { errorCode: error.code, errorName: errorName(error.code) || undefined });
    }
    this.markFailed(summary ?? (error as Error).message.replace(/^Error: /, "").trimEnd());
    if (complaint.stream === "stdout") this.out.line(complaint.text, "red");
    else if (!this.out.isJson) this.out.errorLine(complaint.text, "red");
    if (error instanceof InitFailure) this.reportDeath(error.death, true);
  }

  isNews(death: Circumstances | undefined): death is Circumstances {
    return death !== undefined && death !== this.#knownDeath;
  }

  /** For a command that tells of a death in its own way. */
  acknowledge(death: Circumstances | undefined): void {
    this.#knownDeath = death;
  }

  /** Gives each post-mortem once. */
  reportDeath(death: Circumstances | undefined, isDso: boolean): void {
    if (!this.isNews(death) || !(isDso || this.audience.isOutspoken)) return;
    this.acknowledge(death);
    const postMortem = this.#outcome.postMortem = examine(death, this.names.namespace);
    if (this.out.isJson && !this.flow.isEnding) return;
    this.out.errorLine(postMortemLines(postMortem, Deno.stderr.isTerminal()).join("\n"));
  }
}
