// A whole run: the inputs in turn, and then the clean-up.
import { CommandError } from "../commands/command.ts";
import { closeAgent, stopRecording } from "../commands/lifecycle.ts";
import { loadNamespaceOrExplain } from "../commands/names.ts";
import type { Options } from "../commands/options.ts";
import { Session } from "../commands/session.ts";
import { junitReport } from "../output/junit.ts";
import type { Output } from "../output/output.ts";
import { reapChildren } from "../system/child.ts";
import { errorText } from "../system/files.ts";
import { isInterrupt, Signal, Signalled, throwIfSignalled } from "../system/signals.ts";
import { EXIT_STATUS } from "./flag_table.ts";
import { commandInput, type Input, scriptInput, standardInput } from "./inputs.ts";
import { conclude, interpret } from "./interpreter.ts";
import { terminalInput } from "./prompt/prompt.ts";
import { rcInput } from "./rc_file.ts";

const MAX_SOURCE_DEPTH = 32;

export class Run {
  readonly #session: Session;
  /** The last is being read. */
  readonly #inputs: Input[] = [];
  readonly #sourced = new WeakSet<Input>();
  /** The prompt at a terminal, to which Ctrl-C returns. */
  #home: Input | undefined;
  #hasStopped = false;

  constructor(private readonly options: Options, out: Output) {
    this.#session = new Session(options, out, loadNamespaceOrExplain(options.namespace), (path) => this.#source(path));
  }

  get status(): number {
    if (this.#session.failedTest) return EXIT_STATUS.FAILED_TEST;
    return this.#hasStopped ? EXIT_STATUS.FAILED_COMMAND : EXIT_STATUS.OK;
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

  #writeReport(): void {
    const { junit } = this.options;
    try {
      if (junit !== undefined) Deno.writeTextFileSync(junit, junitReport(this.#session.testCases));
    } catch (error) {
      throw new CommandError(`dbpmda: cannot write ${junit}: ${errorText(error)}`, "stderr");
    }
  }

  /** Throws a CommandError if a file that the flags name is unusable. */
  async prepare(invokingUser: number | null): Promise<void> {
    const session = this.#session,
      { script, command, interactive, norc } = this.options,
      isTerminal = Deno.stdin.isTerminal();
    if ((script === undefined && command.length === 0) || (interactive && isTerminal)) {
      this.#inputs.push(isTerminal && session.out.isScreen ? await terminalInput(session) : standardInput(session));
      if (isTerminal) this.#home = this.#inputs[0];
    }
    if (script !== undefined) this.#inputs.push(scriptInput(script, session));
    if (command.length > 0) this.#inputs.push(commandInput(command, session));
    const rc = norc ? undefined : rcInput(session, invokingUser);
    if (rc) this.#inputs.push(rc);
    this.#writeReport();
  }

  #step(input: Input): void {
    const session = this.#session;
    session.origin = input.origin;
    session.outcome = {};
    if (session.typedNames.size > 0) session.typedNames.clear();
    let line: string | undefined;
    try {
      throwIfSignalled();
      line = input.next();
    } catch (error) {
      if (isInterrupt(error) && input === this.#home) return session.out.line();
      session.fail(error);
      return conclude("", "", undefined, false, session);
    }
    if (line === undefined) this.#unwind((each: Input): boolean => each === input);
    else interpret(line, input, session);
  }

  async readAll(): Promise<void> {
    const session = this.#session;
    while (this.#inputs.length > 0 && !session.isEnding && !this.#hasStopped) {
      this.#step(this.#inputs.at(-1)!);
      if (session.watchers.length > 0) session.showWatched();
      if (session.wasInterrupted) {
        if (!this.#home) throw new Signalled(Signal.INT);
        this.#unwind((input: Input): boolean => input !== this.#home);
        session.wasInterrupted = false;
      } else this.#hasStopped = this.options.strict && session.outcome.error !== undefined;
      const reaping = reapChildren();
      if (reaping) await reaping;
    }
  }

  /** Leaves nothing behind, even if a step of it fails. */
  finish(): void {
    const session = this.#session, errors: unknown[] = [];
    session.isEnding = true;
    session.outcome = {};
    const steps = [
      () => this.#unwind((): boolean => true),
      () => session.out.flush(),
      () => closeAgent(session),
      () => session.showWatched(),
      ...session.watchers.map((watcher) => () => watcher.stop()),
      () => stopRecording(session),
      () => this.#writeReport(),
      () => session.out.flush(),
    ];
    for (const step of steps) {
      try {
        step();
      } catch (error) {
        errors.push(error);
      }
    }
    this.#hasStopped ||= this.options.strict && session.outcome.error !== undefined;
    if (errors.length > 0) throw errors[0];
  }
}
