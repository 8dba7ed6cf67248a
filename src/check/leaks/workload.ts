// Requests that are sent round after round, and what a round costs.
import type { ValueSet } from "../../codec/pdu.ts";
import type { AgentRun } from "../../harness/agent_run.ts";
import type { Request } from "../../harness/requests.ts";
import type { Inspection } from "../inspection.ts";

/** A request costs 1, and as much again for so many values, or for so long at its fastest. */
const UNIT = { items: 25, milliseconds: 0.1 };

const DAY = { seconds: 86_400, rounds: 16 };

/** The agent did not come through a round. That has been reported, and whatever was being measured is void. */
export class Interrupted extends Error {}

function itemsIn({ kind }: Request, answer: unknown): number {
  if (!Array.isArray(answer)) return 0;
  return kind === "fetch"
    ? answer.reduce((sum: number, { values }: ValueSet): number => sum + values.length, 0)
    : answer.length;
}

export class Workload {
  /** The fastest of many tries is the same on a busy machine as on an idle one. */
  readonly #costs: number[];

  constructor(private readonly inspection: Inspection, readonly requests: Request[]) {
    this.#costs = requests.map((): number => Infinity);
  }

  /** Of one round. Infinity before the first. */
  get cost(): number {
    return this.#costs.reduce((sum: number, cost: number): number => sum + cost, 0);
  }

  /** Throws Interrupted if `run` does not last. */
  run(run: AgentRun, rounds: number): void {
    for (let round = 0; round < rounds; round++) {
      this.requests.forEach((request: Request, index: number): void => {
        const { answer, symptom } = this.inspection.ask(request);
        if (symptom || run.isOver) throw new Interrupted();
        const cost = Math.max(
          1 + itemsIn(request, answer) / UNIT.items,
          run.agent.lastMilliseconds / UNIT.milliseconds,
        );
        this.#costs[index] = Math.min(this.#costs[index], cost);
      });
    }
  }

  /** As `run`, with the agent's clocks moving on meanwhile, so that what it keeps only for a time levels off. */
  runOverDays(run: AgentRun, rounds: number): void {
    for (let done = 0; done < rounds; done += DAY.rounds) {
      run.wait(DAY.seconds, false);
      this.run(run, Math.min(DAY.rounds, rounds - done));
    }
  }

  /** How many rounds `budget` buys, within limits. */
  roundsFor(budget: number, fewest: number, most: number): number {
    return Math.max(fewest, Math.min(most, Math.floor(budget / this.cost)));
  }
}
