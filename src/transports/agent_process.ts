// The process of an agent that we start. What it prints comes to us, so that we can tell which request it was for, and
// keep it in order with our own output.
import { bytesToText, textToBytes } from "../codec/text.ts";
import { Child, type ChildSetup, type Ending, type ProcessGroup } from "../system/child.ts";
import { closeDescriptor, makePipe, readSome, STDERR, STDOUT, UNPOLLED } from "../system/descriptors.ts";
import { fileBehind } from "../system/files.ts";

const READ_BYTES = 1 << 16;
/** Bounds `drain`, since an agent may never stop printing. */
const READS_AT_ONCE = 64;
/** How long to wait for an exit status after an agent's pipes have closed, which happens a moment earlier. */
export const DYING_MS = 500;
/** The loader's complaint about our library, in a 32-bit program or for a user who cannot read it. It is dropped. */
const LOADER_COMPLAINT = /ERROR: ld\.so: object '(.*\/libdbpmda-\w+\.so|\/proc\/self\/fd\/\d+)' from LD_PRELOAD .*\n/g;

/** What goes into an agent's process besides the agent. */
export interface Launch {
  /** For LD_PRELOAD, ahead of the user's own. */
  libraries: string[];
  environment: Record<string, string>;
  descriptors: number[];
  /** Whether stdout and stderr must be told apart, even where ours are one file. */
  separatesStreams?: boolean;
  onOutput(stream: Stream, bytes: Uint8Array): void;
  /** Starts the process in another way than as our own child. */
  start?(command: readonly string[], setup: ChildSetup): ProcessGroup;
  /** For a process whose changes are private: where the file is that it has made at a path, if it has. */
  privateFileAt?(path: string): string | undefined;
  /** Serves a debugger within the agent, during the wait that began at `started`. Returns whether that has it paused. */
  attend?(started: number): boolean;
}

export type Stream = "stdout" | "stderr";

/** A daemon on pipes has its channel here. A DSO's host has neither, and its stdout is one more stream to read. */
export interface StandardStreams {
  stdin?: number;
  stdout?: number;
}

const buffer = new Uint8Array(READ_BYTES);

/** native/preload reads these. */
function variablesFor({ libraries, environment }: Launch): Record<string, string> {
  if (libraries.length === 0) return environment;
  const own = Deno.env.get("LD_PRELOAD") ?? "";
  const ours = { ...environment, DBPMDA_OWN_PRELOAD: own, DBPMDA_PARENT: String(Deno.pid), DBPMDA_VARIABLES: "" };
  ours.DBPMDA_VARIABLES = ` ${Object.keys(ours).filter((name): boolean => name.startsWith("DBPMDA_")).join(" ")} `;
  return { ...ours, LD_PRELOAD: [...libraries, own].join(" ").trim() };
}

function withoutLoaderComplaints(bytes: Uint8Array): Uint8Array {
  const text = bytesToText(bytes);
  return text.includes("ld.so") ? textToBytes(text.replace(LOADER_COMPLAINT, "")) : bytes;
}

export class AgentProcess {
  readonly attend: Launch["attend"];
  readonly #child: ProcessGroup;
  readonly #open = new Map<Stream, number>();
  readonly #onOutput: Launch["onOutput"];

  /** Throws a SystemError if the program cannot be run. */
  constructor(command: readonly string[], { stdin, stdout }: StandardStreams, launch: Launch) {
    this.attend = launch.attend;
    this.#onOutput = launch.onOutput;
    const given: number[] = [];
    const capture = (stream: Stream): number => {
      const { ours, theirs } = makePipe("writes");
      this.#open.set(stream, ours);
      given.push(theirs);
      return theirs;
    };
    try {
      const stderr = capture("stderr");
      // A single pipe for both streams is the only way to keep their order.
      stdout ??= !launch.separatesStreams && fileBehind(STDOUT) === fileBehind(STDERR) ? stderr : capture("stdout");
      const setup = { stdin, stdout, stderr, environment: variablesFor(launch), inherited: launch.descriptors };
      this.#child = launch.start?.(command, setup) ?? new Child(command, setup);
    } catch (error) {
      this.#closeStreams();
      throw error;
    } finally {
      given.forEach(closeDescriptor);
    }
  }

  get pid(): number {
    return this.#child.pid;
  }

  /** Passes on what the agent has printed so far. */
  drain(): void {
    for (const [stream, fd] of this.#open) {
      let count = READ_BYTES;
      for (let reads = 0; count === READ_BYTES && reads < READS_AT_ONCE; reads++) {
        count = readSome(fd, buffer, 0, READ_BYTES, UNPOLLED);
        if (count > 0) this.#onOutput(stream, withoutLoaderComplaints(buffer.subarray(0, count)));
      }
      if (count !== 0) continue;
      closeDescriptor(fd);
      this.#open.delete(stream);
    }
  }

  /** How it ended, if it has or does within the time given. */
  ending(milliseconds: number = 0): Ending | undefined {
    const ending = this.#child.ending(milliseconds, (): void => this.drain());
    this.drain();
    return ending;
  }

  #closeStreams(): void {
    for (const fd of this.#open.values()) closeDescriptor(fd);
    this.#open.clear();
  }

  /** As `stop`, but with SIGKILL at once. */
  kill(): void {
    this.#child.kill();
    this.stop();
  }

  /** Ends it and all that it started. Safe to repeat. */
  stop(): void {
    this.#child.stop(0);
    try {
      this.drain();
    } finally {
      this.#closeStreams();
    }
  }
}
