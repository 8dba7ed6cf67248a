// The state that commands share, and the record of how the current one is going.
import { AgentError } from "../agent/agent.ts";
import { errorName } from "../codec/format.ts";
import type { Profile } from "../codec/pdu.ts";
import type { Connection } from "../connection/connection.ts";
import { InitFailure } from "../connection/open.ts";
import { type Circumstances, examine, type PostMortem, postMortemLines } from "../connection/post_mortem.ts";
import { everyInstance } from "../connection/profile.ts";
import type { Recorder } from "../connection/recorder.ts";
import type { Target } from "../connection/transport.ts";
import type { TestCase } from "../output/junit.ts";
import type { Output } from "../output/output.ts";
import type { Namespace } from "../pmns/namespace.ts";
import { STDERR } from "../system/descriptors.ts";
import { isInterrupt, throwIfSignalled } from "../system/signals.ts";
import { terminalColumns } from "../system/terminal.ts";
import { NoAgentError } from "./command.ts";
import type { Options } from "./options.ts";
import { SessionSupervisor } from "./supervisor.ts";
import type { Watcher } from "./watch.ts";
import { complaintAbout } from "./wording.ts";

const PROGRESS_INTERVAL_MS = 50;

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

export interface Opening {
  target: Target;
  /** The command that opens it in another run. */
  command: string;
  domain?: number;
  /** The operand of `open agent`. */
  agent?: string;
}

export class Session {
  readonly supervisor: SessionSupervisor;
  /** Whether someone is likely to be watching. */
  readonly hasPerson: boolean;
  namespaceName: string | undefined;
  connection: Connection | undefined;
  /** How the open agent was opened, and the last `open`, which may have failed. */
  opening: Opening | undefined;
  lastAttempt: Opening | undefined;
  profile: Profile = everyInstance();
  isProfileSent = false;
  readonly switches: Record<"timer" | "getdesc" | "getiname", boolean> = {
    timer: false,
    getdesc: false,
    getiname: false,
  };
  recorder: Recorder | undefined;
  readonly watchers: Watcher[] = [];
  readonly testCases: TestCase[] = [];
  /** The outcome of the last test that failed. */
  failedTest: Outcome | undefined;
  isEnding = false;
  wasInterrupted = false;
  origin: Origin = { kind: "stdin", name: "stdin", line: 0 };
  outcome: Outcome = {};
  /** The names that the current command gave, which the namespace lacks if they are dynamic. Plain runs keep none. */
  readonly typedNames: Map<number, string> = new Map();
  reportedDeath: Circumstances | undefined;
  #progressShownAt = -Infinity;

  constructor(
    readonly options: Options,
    readonly out: Output,
    public namespace: Namespace,
    /** Has a file read next. */
    readonly source: (path: string) => void,
  ) {
    this.supervisor = new SessionSupervisor(this);
    this.hasPerson = Deno.stdin.isTerminal() || out.isTerminal;
    this.namespaceName = options.namespace;
  }

  /** A plain redirected run says no more about a daemon than the C tool does. */
  get isOutspoken(): boolean {
    return this.hasPerson || this.options.usesAdditions;
  }

  agent(): Connection {
    if (!this.connection) throw new NoAgentError();
    return this.connection;
  }

  namesOf(pmid: number): readonly string[] {
    const known = this.namespace.namesOf(pmid);
    return known.length === 0 && this.typedNames.has(pmid) ? [this.typedNames.get(pmid)!] : known;
  }

  sendProfile(): void {
    if (this.isProfileSent) return;
    this.agent().profile(this.profile);
    this.isProfileSent = true;
  }

  #warningText(text: string): string {
    const { kind, name, line } = this.origin;
    if (kind === "rc") return `Warning [${name}, line ${line}]\n${text}`;
    return `${kind === "script" ? `${name}:${line}: ` : ""}Warning: ${text}`;
  }

  warn(text: string): void {
    if (this.out.isJson) (this.outcome.warnings ??= []).push(text);
    else this.out.errorLine(this.#warningText(text), "yellow");
  }

  /** Marks the command as failed, and says nothing. */
  markFailed(summary: string): void {
    this.outcome.error ??= summary;
  }

  /** Marks the command as failed, and the run with it. The test reports its own cases. */
  failTest(summary: string): void {
    this.markFailed(summary);
    this.failedTest = this.outcome;
  }

  addTestCase(line: string, failure: string | undefined, seconds: number = 0): void {
    this.testCases.push({
      suite: this.origin.name,
      name: `line ${this.origin.line}: ${line.trim()}`,
      seconds,
      failure,
    });
  }

  /** Reports an error and marks the command as failed. Throws again what no command can survive. */
  fail(error: unknown, summary?: string): void {
    if (error instanceof NoAgentError) {
      if (!this.out.isJson) this.warn(error.message);
      return this.markFailed(error.message);
    }
    const complaint = complaintAbout(error, this.connection?.isDso ?? false);
    if (!complaint) throw error;
    this.wasInterrupted ||= isInterrupt(error);
    if (this.outcome.error === undefined && error instanceof AgentError) {
      Object.assign(this.outcome, { errorCode: error.code, errorName: errorName(error.code) || undefined });
    }
    this.markFailed(summary ?? (error as Error).message.replace(/^Error: /, "").trimEnd());
    if (complaint.stream === "stdout") this.out.line(complaint.text, "red");
    else if (!this.out.isJson) this.out.errorLine(complaint.text, "red");
    if (error instanceof InitFailure) this.reportDeath(error.death, true);
  }

  /** Gives each post-mortem once. */
  reportDeath(death: Circumstances | undefined, isDso: boolean): void {
    if (!death || death === this.reportedDeath || !(isDso || this.isOutspoken)) return;
    this.reportedDeath = death;
    this.outcome.postMortem = examine(death, this.namespace);
    if (!this.out.isJson || this.isEnding) this.out.errorLine(postMortemLines(this.outcome.postMortem).join("\n"));
  }

  /** For a long command: shows how far it has got, and lets Ctrl-C in. */
  progress(text: string): void {
    throwIfSignalled();
    if (!this.hasPerson || performance.now() - this.#progressShownAt < PROGRESS_INTERVAL_MS) return;
    this.#progressShownAt = performance.now();
    this.out.status(text, terminalColumns(STDERR));
  }

  showWatched(): void {
    for (const watcher of this.watchers) for (const line of watcher.newLines()) this.out.errorLine(line, "dim");
  }

  /** Runs the requests of one command, and reports their time if they succeed. */
  timed<Fields extends object>(requests: (agent: Connection) => Fields): Fields & { seconds?: number } {
    const agent = this.agent();
    if (!this.switches.timer) return requests(agent);
    const started = performance.now(), fields = requests(agent), seconds = (performance.now() - started) / 1000;
    this.out.line(`Timer: ${seconds.toFixed(6)} seconds`);
    return { ...fields, seconds };
  }
}
