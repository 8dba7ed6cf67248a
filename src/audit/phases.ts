// The parts of a job, each with a limit on its time.
import { AgentError } from "../agent/agent.ts";
import { InventoryError } from "../connection/inventory.ts";
import type { Emit } from "../findings/outcome.ts";
import { NamespaceError } from "../pmns/namespace_error.ts";
import { throwIfSignalled } from "../system/signals.ts";
import { AgentFailure, OpenError } from "../transports/failure.ts";
import { InputError } from "../probe/inputs/errors.ts";
import type { JobEvent } from "./messages.ts";

/** Thrown from an event's handler, to end a phase with what it has found. */
export class PhaseEnded extends Error {}

/** Why a phase did not come to its end. */
export interface Stop {
  reason: string;
  /** Whether it was ended, and did not give up. */
  wasEnded: boolean;
}

const OBSTACLES = [OpenError, InputError, InventoryError, NamespaceError, AgentFailure, AgentError];

export class Phases {
  #name = "";
  #seconds = Infinity;
  #endsAt = Infinity;

  constructor(private readonly tell: (event: JobEvent) => void) {}

  /** For the work to call often. */
  readonly keepTime: Emit & (() => void) = (): void => {
    throwIfSignalled();
    if (performance.now() < this.#endsAt) return;
    throw new PhaseEnded(`${this.#name} was stopped after ${this.#seconds} s`);
  };

  /** Nothing if the work came to its end. Any error that is not the agent's doing is thrown again. */
  run(name: string, seconds: number, work: () => void): Stop | undefined {
    this.#name = name;
    this.#seconds = seconds;
    this.#endsAt = performance.now() + seconds * 1000;
    this.tell({ kind: "phase", name, seconds });
    try {
      work();
    } catch (error) {
      const wasEnded = error instanceof PhaseEnded;
      if (!wasEnded && !OBSTACLES.some((kind): boolean => error instanceof kind)) throw error;
      return { reason: (error as Error).message.replace(/^Error: /, "").trim().replace(/\s*\n\s*/g, " "), wasEnded };
    }
  }
}
