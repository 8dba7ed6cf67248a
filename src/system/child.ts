// Child processes, each the leader of its own group, so that ending one ends what it started. None outlives us.
import { closeDescriptor, STDERR, SystemError } from "./descriptors.ts";
import { cString, Errno, nativeFunctions } from "./native.ts";
import { Signal, signalName } from "./signals.ts";

const native = nativeFunctions({
  sys_spawn: { parameters: ["buffer", "i32", "i32", "buffer", "i32", "buffer"], result: "i32" },
  sys_child_state: { parameters: ["i32", "i32"], result: "i32" },
  sys_signal_group: { parameters: ["i32", "i32"], result: "void" },
  sys_reap: { parameters: ["i32"], result: "void" },
});

const RUNNING = -1;
const BY_SIGNAL = 256;
const NULL_DEVICE = -1;
const AFTER_TERM_MS = 1000;
/** Short, since a child that is leaving may be waiting for us to read its output. */
const WAIT_SLICE_MS = 5;

export type Ending = { status: number } | { signal: string };

export function describeEnding(ending: Ending): string {
  return "signal" in ending ? `was killed by ${ending.signal}` : `exited with status ${ending.status}`;
}

export interface ChildSetup {
  /** Left out, these two are /dev/null, and stderr is ours. */
  stdin?: number;
  stdout?: number;
  stderr?: number;
  /** Added to ours. */
  environment?: Record<string, string>;
  /** Descriptors that the child gets under the numbers that they have here. */
  inherited?: number[];
  /** It stays in our process group, and so shares our terminal and gets Ctrl-C too. */
  isInOurJob?: boolean;
}

/** From an exit status, or 256 plus a signal. */
export function endingOf(state: number): Ending {
  return state >= BY_SIGNAL ? { signal: signalName(state - BY_SIGNAL) } : { status: state };
}

/** A process that we or a supervisor of ours started, with the process group that it leads. */
export abstract class ProcessGroup {
  abstract readonly pid: number;
  #ending: Ending | undefined;
  #isStopped = false;

  /** Not called again once it has returned an ending. */
  protected abstract awaitEnding(milliseconds: number): Ending | undefined;
  protected abstract signal(number: number): void;
  /** Kills what is left, and frees what was held for it. */
  protected abstract release(): void;

  get isStopped(): boolean {
    return this.#isStopped;
  }

  /** How it ended, if it has or does within the time given. */
  ending(milliseconds: number = 0, whileWaiting?: () => void): Ending | undefined {
    const deadline = milliseconds && performance.now() + milliseconds;
    while (!(this.#ending ??= this.awaitEnding(Math.min(Math.ceil(milliseconds), WAIT_SLICE_MS)))) {
      if (milliseconds === 0 || performance.now() >= deadline) break;
      whileWaiting?.();
    }
    return this.#ending;
  }

  /** `stop` must still follow. */
  kill(): void {
    if (this.#isStopped) return;
    this.signal(Signal.KILL);
    this.ending(AFTER_TERM_MS);
  }

  /** Gives it `graceMs` to leave by itself, then sends SIGTERM, and then SIGKILL. Safe to repeat. */
  stop(graceMs: number): void {
    if (this.#isStopped) return;
    this.#isStopped = true;
    if (!this.ending(graceMs)) {
      this.signal(Signal.TERM);
      this.signal(Signal.CONT);
      this.ending(AFTER_TERM_MS);
    }
    this.release();
  }
}

export class Child extends ProcessGroup {
  readonly pid: number;
  readonly #lifeline: Int32Array<ArrayBuffer> | null;

  /** Throws a SystemError if the program cannot be run. */
  constructor(command: readonly string[], setup: ChildSetup) {
    super();
    const { stdin = NULL_DEVICE, stdout = NULL_DEVICE, stderr = STDERR, environment = {}, inherited = [] } = setup;
    const variables = Object.entries(environment).map(([name, value]): string => `${name}=${value}`);
    const words = [...command, ...variables];
    if (words.some((word: string): boolean => word.includes("\0"))) throw new SystemError(Errno.EINVAL);
    const descriptors = Int32Array.of(stdin, stdout, stderr, ...inherited);
    const texts = cString(words.join("\0"));
    const { length } = descriptors;
    this.#lifeline = setup.isInOurJob ? null : new Int32Array(2);
    this.pid = native().sys_spawn(texts, command.length, variables.length, descriptors, length, this.#lifeline);
    if (this.pid < 0) throw new SystemError(this.pid);
  }

  protected awaitEnding(milliseconds: number): Ending | undefined {
    const state = native().sys_child_state(this.pid, milliseconds);
    return state === RUNNING ? undefined : endingOf(state);
  }

  protected signal(number: number): void {
    native().sys_signal_group(this.pid, number);
  }

  protected release(): void {
    this.signal(Signal.KILL);
    this.#lifeline?.forEach((end: number): void => closeDescriptor(end));
    // One that a debugger holds, or that is stuck in the kernel, is not worth waiting for.
    if (this.ending(AFTER_TERM_MS)) native().sys_reap(this.pid);
  }
}
