import type { ChildSetup, ProcessGroup } from "../system/child.ts";

/** Our side of a tool in an agent's process, such as the heap probe. Each is for one process, and is closed with it. */
export interface Instrument {
  /** Names start with DBPMDA_, so that the agent's helpers do not get them. */
  readonly environment: Record<string, string>;
  /** For the process to inherit. */
  readonly descriptors: number[];
  /** Whether it makes the process a copy, which logs to its stderr. */
  readonly isCopy?: boolean;
  /** Starts the process, for an instrument that must. `takesLibraries` is false where its loader ignores ours. */
  start?(command: readonly string[], setup: ChildSetup, takesLibraries: boolean): ProcessGroup;
  /** For a process whose changes are private: where the file is that it has made at a path, if it has. */
  privateFileAt?(path: string): string | undefined;
  /** Called about ten times a second while the agent keeps us waiting. */
  whileWaiting?(): void;
  close(): void;
}
