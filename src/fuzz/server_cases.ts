// The cases in which a server fails as a whole, or its connections do.
import type { Request } from "../harness/requests.ts";
import { feedStep, type Step } from "../harness/scenario.ts";
import type { Damage, DamageKind } from "../inputs/damage/damage.ts";
import { NO_FAULT } from "../inputs/server/damage.ts";
import type { Case } from "./case_runner.ts";
import type { FuzzTarget } from "./targets.ts";

/** The seconds before each fetch of a long watch. They come to what rules/servers.ts takes for long enough. */
const LONG_WATCH = [0, 0, 1, 1, 1, 1, 1, 1, 10, 10, 10, 10, 60, 60, 60, 600, 600, 3600, 3600, 1, 1, 1];
const WHILE_DOWN: Partial<Record<DamageKind, number[]>> = { refused: LONG_WATCH, closed: [0, 0, 1] };

export function waitSteps(seconds: number | undefined): Step[] {
  return seconds ? [{ kind: "wait", seconds }] : [];
}

export class ServerCases {
  /** `requests` gives the fetch of the server's metrics first, and new objects each time. */
  constructor(private readonly target: FuzzTarget, private readonly requests: () => Request[]) {}

  /** The agent asks its server in each. */
  #rounds(waits: number[]): Step[] {
    return waits.flatMap((least: number): Step[] => [
      ...waitSteps(Math.max(least, this.target.period ?? 0)),
      ...this.requests().slice(0, 1),
    ]);
  }

  get warmUp(): Step[] {
    return this.#rounds([0, 0]);
  }

  midRun(damage: Damage): Case {
    const { kind, supply, cure } = damage;
    const begin = feedStep(this.target, damage);
    const others = this.requests().slice(1);
    if (kind === "dripping") return { steps: [begin, ...this.#rounds([0])], group: Symbol() };
    if (kind === "restarted") {
      const briefly = [begin, ...this.#rounds([1, 0])];
      return { steps: [...briefly, ...this.#rounds(LONG_WATCH)], briefly, group: Symbol() };
    }
    if (cure) {
      const end = feedStep(this.target, cure);
      // Each request to a stalled server costs a timeout.
      const outage = [begin, ...this.#rounds(WHILE_DOWN[kind] ?? [0]), ...kind === "stalled" ? [] : others];
      const briefly = kind === "stalled" ? undefined : [begin, ...this.#rounds([0]), end, ...this.#rounds([0])];
      return { steps: [...outage, end, ...this.#rounds(LONG_WATCH)], briefly, group: Symbol() };
    }
    // Content stays in force for its own request, so it shares no copy with damage for another.
    const group = supply!.supply.kind === "content" ? JSON.stringify(supply!.filter) : kind;
    return { steps: [begin, ...this.#rounds([0, 0])], group };
  }

  /** `opening` are the first requests to a fresh agent. */
  atStart(damage: Damage, opening: Request[]): Case {
    const after = damage.kind === "refused" ? [feedStep(this.target, NO_FAULT), ...this.#rounds(LONG_WATCH)] : [];
    return {
      start: feedStep(this.target, damage),
      needsOwnCopy: true,
      steps: [...opening, ...this.#rounds([0]), ...after],
    };
  }
}
