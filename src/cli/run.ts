// A whole run: the inputs in turn, and then the clean-up.
import { UNFINISHED, writeSarif } from "../commands/testing/sarif.ts";
import { removeStages } from "../connection/discovery/stage.ts";
import { plural } from "../output/escape.ts";
import { junitReport } from "../output/junit.ts";
import type { Output } from "../output/output.ts";
import { CommandError } from "../session/errors.ts";
import { neverReadWarning } from "../session/feeds.ts";
import { Flow } from "../session/flow.ts";
import type { Options } from "../session/options.ts";
import { Session } from "../session/session.ts";
import { errorText } from "../system/files.ts";
import { isStream, type OutputKind, writeOutput } from "../system/output_file.ts";
import { isInterrupt, Signal, Signalled, throwIfSignalled } from "../system/signals.ts";
import { EXIT_STATUS } from "./flag_table.ts";
import { commandInput, type Input, scriptInput, standardInput } from "./inputs.ts";
import { conclude, interpret } from "./interpreter.ts";
import { terminalInput } from "./prompt/prompt.ts";
import { rcInput } from "./rc_file.ts";

const MAX_SOURCE_DEPTH = 32;
const LISTED_FAILURES = 20;
const NOT_FINISHED = "dbpmda did not reach the end of its commands";
const JUNIT_REPORT: OutputKind = {
  noun: "JUnit report",
  signature: /^\s*(<\?[^>]*>\s*|<!--[^>]*-->\s*)*<testsuites?[\s/>]/,
};

export class Run {
  readonly #session: Session;
  /** A stack: commands come from the last one. */
  readonly #inputs: Input[] = [];
  readonly #sourced = new WeakSet<Input>();
  /** The prompt at a terminal, to which Ctrl-C returns. */
  #home: Input | undefined;
  /** Under --strict, where each failed command stands. */
  readonly #failures: string[] = [];

  constructor(private readonly options: Options, out: Output) {
    this.#session = new Session(options, out, new Flow((path: string): void => this.#source(path)));
  }

  get status(): number {
    if (this.#session.tests.hasFailed) return EXIT_STATUS.FAILED_TEST;
    return this.#failures.length > 0 ? EXIT_STATUS.FAILED_COMMAND : EXIT_STATUS.OK;
  }

  get #hasStopped(): boolean {
    return this.#failures.length > 0 && !this.options.keepGoing;
  }

  #source(path: string): void {
    const isSourced = (input: Input): boolean => this.#sourced.has(input);
    if (this.#inputs.filter(isSourced).length < MAX_SOURCE_DEPTH) {
      this.#inputs.push(scriptInput(path, this.#session));
      return void this.#sourced.add(this.#inputs.at(-1)!);
    }
    // A file that sources itself twice would otherwise take 2^32 steps to finish.
    this.#unwind(isSourced);
    throw new CommandError(
      `Error: source is nested deeper than the limit of ${MAX_SOURCE_DEPTH}; does ${path} source itself?`,
      "stderr",
    );
  }

  #unwind(isDropped: (input: Input) => boolean): void {
    while (this.#inputs.length > 0 && isDropped(this.#inputs.at(-1)!)) this.#inputs.pop()!.close();
  }

  #writeReport(whyCutShort: string | undefined): void {
    const { junit } = this.options;
    if (junit === undefined) return;
    const cases = [...this.#session.tests.cases];
    if (whyCutShort !== undefined) {
      cases.push({
        suite: "dbpmda",
        name: "the whole run",
        seconds: 0,
        failure: `The run was cut short: ${whyCutShort}`,
      });
    }
    try {
      writeOutput(junit, JUNIT_REPORT, junitReport(cases), "in place");
    } catch (error) {
      throw new CommandError(`dbpmda: cannot write ${junit}: ${errorText(error)}`, "stderr");
    }
  }

  #writeFindings(whyCutShort: string | undefined): void {
    const { sarif } = this.options;
    const { findings, mayLackFindings } = this.#session.tests;
    if (sarif !== undefined) writeSarif(sarif, findings, whyCutShort ?? (mayLackFindings ? UNFINISHED : undefined));
  }

  /** Throws a CommandError if a file that the flags name is unusable. */
  async prepare(invokingUser: number | null): Promise<void> {
    const session = this.#session;
    const { script, command, interactive, norc, junit, sarif } = this.options;
    const isTerminal = Deno.stdin.isTerminal();
    if ((script === undefined && command.length === 0) || (interactive && isTerminal)) {
      this.#inputs.push(isTerminal && session.out.isScreen ? await terminalInput(session) : standardInput(session));
      if (isTerminal) this.#home = this.#inputs[0];
    }
    if (script !== undefined) this.#inputs.push(scriptInput(script, session));
    if (command.length > 0) this.#inputs.push(commandInput(command, session));
    const rc = norc ? undefined : rcInput(session, invokingUser);
    if (rc) this.#inputs.push(rc);
    // A failing report stays if we are killed. A stream gets only the final one, as it cannot be rewritten.
    if (junit !== undefined && !isStream(junit)) this.#writeReport(NOT_FINISHED);
    if (sarif !== undefined && !isStream(sarif)) this.#writeFindings(NOT_FINISHED);
  }

  #step(input: Input): void {
    const session = this.#session;
    session.reporter.begin(input.origin);
    session.names.forgetTyped();
    let line: string | undefined;
    try {
      throwIfSignalled();
      line = input.next();
    } catch (error) {
      if (isInterrupt(error) && input === this.#home) return session.out.line();
      session.reporter.fail(error);
      return conclude("", "", undefined, false, session);
    }
    if (line === undefined) this.#unwind((each: Input): boolean => each === input);
    else interpret(line, input, session);
  }

  #readAll(): void {
    const session = this.#session;
    while (this.#inputs.length > 0 && !session.flow.isEnding && !this.#hasStopped) {
      this.#step(this.#inputs.at(-1)!);
      session.watchers.show();
      if (session.reporter.wasInterrupted) {
        if (!this.#home) throw new Signalled(Signal.INT);
        this.#unwind((input: Input): boolean => input !== this.#home);
      } else if (this.options.strict && session.reporter.hasFailed) {
        const { name, line } = session.reporter.origin;
        this.#failures.push(`${name}:${line}`);
      }
    }
  }

  /** An agent may crash as it closes, after the last command. */
  #closeAgent(): void {
    const { agent, reporter, tests } = this.#session;
    agent.close();
    if (!this.options.strict || !reporter.hasFailed) return;
    this.#failures.push("the closing of the agent");
    tests.add([{ suite: "dbpmda", name: "closing the agent", seconds: 0, failure: reporter.outcome.error }]);
  }

  #warnOfUnreadFeeds(): void {
    const { feeds, out } = this.#session;
    for (const feed of feeds.takeUnread()) out.errorLine(`Warning: ${neverReadWarning(feed)}`, "yellow");
  }

  #sumUp(): void {
    const { length } = this.#failures;
    if (!this.options.keepGoing || this.options.json || length === 0) return;
    const places = this.#failures.slice(0, LISTED_FAILURES).join(", ") + (length > LISTED_FAILURES ? ", ..." : "");
    this.#session.out.errorLine(`dbpmda: ${plural(length, "failure")}, at ${places}`, "red");
  }

  /** Reads all the commands, and leaves nothing behind. Throws the first error that no command could survive. */
  complete(): void {
    const { flow, out, recording, reporter, watchers } = this.#session;
    const errors: unknown[] = [];
    const steps = [
      (): void => this.#readAll(),
      (): void => flow.end(),
      (): void => reporter.begin(),
      (): void => this.#unwind((): boolean => true),
      (): void => out.flush(),
      (): void => this.#closeAgent(),
      (): void => this.#warnOfUnreadFeeds(),
      (): void => watchers.show(),
      (): void => watchers.stop(),
      (): void => void recording.stop(),
      (): void => removeStages(),
      (): void => out.flush(),
      (): void => this.#sumUp(),
      (): void => this.#writeReport(errors.length > 0 ? (errors[0] as Error).message : undefined),
      (): void => this.#writeFindings(errors.length > 0 ? (errors[0] as Error).message : undefined),
    ];
    for (const step of steps) {
      try {
        step();
      } catch (error) {
        errors.push(error);
      }
    }
    if (errors.length > 0) throw errors[0];
  }
}
