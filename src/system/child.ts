// Child processes, each the leader of its own group, so that ending one ends what it started.
import { pause } from "./descriptors.ts";
import { nativeFunctions } from "./native.ts";
import { Signal, signalName } from "./signals.ts";

const native = nativeFunctions({
  sys_child_state: { parameters: ["i32"], result: "i32" },
  sys_signal_group: { parameters: ["i32", "i32"], result: "void" },
});

const RUNNING = -1;
const BY_SIGNAL = 256;
const AFTER_TERM_MS = 1000;

export type Ending = { status: number } | { signal: string };

export function describeEnding(ending: Ending): string {
  return "signal" in ending ? `was killed by ${ending.signal}` : `exited with status ${ending.status}`;
}

const unreaped: Promise<unknown>[] = [];

/** Lets the runtime collect the children that have ended. Returns nothing when there are none. */
export function reapChildren(): Promise<unknown> | undefined {
  return unreaped.length > 0 ? Promise.all(unreaped.splice(0)) : undefined;
}

export class Child {
  readonly pid: number;
  readonly #process: Deno.ChildProcess;
  #ending: Ending | undefined;

  constructor(
    [program, ...args]: readonly string[],
    stdin: number | "null",
    stdout: number,
    env?: Record<string, string>,
  ) {
    // Deno takes descriptors here, though its types do not say so.
    const options = { args, env, stdin, stdout, stderr: "inherit", detached: true };
    this.#process = new Deno.Command(program, options as unknown as Deno.CommandOptions).spawn();
    this.#process.unref();
    this.pid = this.#process.pid;
    this.#process.status.then(({ code, signal }: Deno.CommandStatus): void => {
      this.#ending ??= signal ? { signal } : { status: code };
    });
  }

  /** How it ended, if it has or does within the time given. */
  ending(milliseconds: number = 0): Ending | undefined {
    for (let waited = 0; !this.#ending; waited += Math.max(1, waited >> 3)) {
      const state = native().sys_child_state(this.pid);
      if (state >= BY_SIGNAL) this.#ending = { signal: signalName(state - BY_SIGNAL) };
      else if (state !== RUNNING) this.#ending = { status: state };
      else if (waited >= milliseconds) break;
      else pause(Math.max(1, waited >> 3));
    }
    return this.#ending;
  }

  /** Gives it `graceMs` to leave by itself, then asks, then insists. */
  stop(graceMs: number): void {
    if (!this.ending(graceMs)) {
      native().sys_signal_group(this.pid, Signal.TERM);
      native().sys_signal_group(this.pid, Signal.CONT);
      this.ending(AFTER_TERM_MS);
    }
    native().sys_signal_group(this.pid, Signal.KILL);
    // One that a debugger holds, or that is stuck in the kernel, is not worth waiting for.
    if (!this.ending(AFTER_TERM_MS)) return;
    this.#process.ref();
    unreaped.push(this.#process.status);
  }
}
