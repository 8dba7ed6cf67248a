// An agent on a socket has one address, so its copies run one after another.
import type { AgentRun } from "../harness/agent_run.ts";
import { Copies, type RunSource } from "../harness/copies.ts";
import type { LaunchSpec } from "../harness/launch_spec.ts";
import type { Patience } from "../harness/patience.ts";
import type { SocketTarget } from "../transports/transport.ts";

const TCP_LISTEN = "0A";

/** The kernel's table of such sockets, a row of fields for each. */
function socketTable(name: string): string[][] {
  try {
    return Deno.readTextFileSync(`/proc/net/${name}`).split("\n").map((line): string[] => line.trim().split(/\s+/));
  } catch {
    return [];
  }
}

function isInUse(target: SocketTarget): boolean {
  if (target.kind === "unix") return socketTable("unix").some((row): boolean => row.slice(7).join(" ") === target.path);
  const port = `:${target.port.toString(16).toUpperCase().padStart(4, "0")}`;
  return ["tcp", "tcp6"].flatMap(socketTable).some(([, local, , state]) =>
    state === TCP_LISTEN && local.endsWith(port)
  );
}

/** An audit asks only agents that it has started itself: one that is listening may be at work for pmcd. */
export function socketProblem(target: SocketTarget): string | undefined {
  if (!target.start) return "pmcd.conf has no command that starts it";
  return isInUse(target) ? "another process has its socket" : undefined;
}

export class SocketRuns implements RunSource, Disposable {
  readonly givesCopies = false;
  readonly patience: Patience;
  readonly #copies: Copies;
  #run: AgentRun | undefined;

  constructor(spec: LaunchSpec, whileWaiting: () => void) {
    this.#copies = new Copies(spec, whileWaiting);
    this.patience = this.#copies.patience;
  }

  /** Ends the one before. */
  start(): AgentRun {
    this.#run?.[Symbol.dispose]();
    return this.#run = this.#copies.start();
  }

  [Symbol.dispose](): void {
    this.#run?.[Symbol.dispose]();
    this.#copies[Symbol.dispose]();
  }
}
