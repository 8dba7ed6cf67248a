// Whether what an agent holds keeps growing while the same requests repeat.
import { decode, encode, typeOf } from "../codec/codec.ts";
import type { Connection } from "../connection/connection.ts";
import { pmidsIn } from "../connection/requests.ts";
import { collectsGarbage, descriptorCount } from "../system/usage.ts";
import type { Inspection, Sound } from "./inspection.ts";
import type { Incident } from "./life.ts";

export type Resource = "bytes" | "descriptors";

/** The rounds of a window double until it is this long, this many, or gains this much. */
const WINDOW = { milliseconds: 40, rounds: 4096, bytes: 4 << 20, descriptors: 4 };
/** A cache may grow for a long time, so growth must last for all of these to count. */
const WINDOWS = 48;
const FLAT_WINDOWS = 3;
/** Below this much for each round, growth is an allocator's noise. */
const LEAST = { bytes: 8, descriptors: 0 };
/** A runtime with a garbage collector may gain this much before it collects. */
const GARBAGE_BYTES = 96 << 20;

export interface Growth {
  resource: Resource;
  perRound: number;
  /** How many rounds showed it in one window. */
  rounds: number;
}

interface Window extends Record<Resource, number> {
  rounds: number;
  milliseconds: number;
}

/** Fetching every metric at once costs far less than fetching each. */
function quickestForm(sound: Sound[]): Uint8Array[] {
  const requests = sound.map(({ request }): Uint8Array => request);
  if (typeOf(requests[0]) !== "fetch") return requests;
  return [encode({ type: "fetch", context: 0, pmids: requests.flatMap((request) => pmidsIn(decode(request))) })];
}

function grew(window: Window, resource: Resource): boolean {
  return window[resource] > LEAST[resource] * window.rounds;
}

function isFull(window: Window): boolean {
  return (Object.keys(WINDOW) as (keyof Window)[]).some((measure): boolean => window[measure] >= WINDOW[measure]);
}

export class Repetition {
  /** Set if the agent did not survive it. */
  incident: Incident | undefined;
  roundsDone = 0;
  readonly #requests: Uint8Array[];

  constructor(private readonly inspection: Inspection, private readonly sound: Sound[]) {
    this.#requests = quickestForm(sound);
  }

  /** Nothing if the agent failed. */
  measure(rounds: number): Window | undefined {
    const { answer, incident } = this.inspection.attempt(this.sound[0], (agent: Connection): Window => {
      const pid = agent.transport.pid!, before = descriptorCount(pid), started = performance.now();
      const bytes = agent.stress(this.#requests, rounds);
      return { rounds, bytes, milliseconds: performance.now() - started, descriptors: descriptorCount(pid) - before };
    });
    this.roundsDone += rounds;
    this.incident ??= incident;
    return incident ? undefined : answer;
  }

  /** A quick look for growth that is known to be somewhere. */
  shows({ resource, rounds }: Growth): boolean {
    return [1, 2, 3].every((): boolean => {
      const window = this.measure(rounds);
      return window !== undefined && grew(window, resource);
    });
  }

  findGrowth(): Growth | undefined {
    let window = this.measure(1);
    // The first window warms the agent up, and says nothing about the size of the next.
    for (let rounds = 1; window && (rounds === 1 || !isFull(window)); rounds *= 2) window = this.measure(rounds);
    const windows: Window[] = [];
    const isRising = (resource: Resource): boolean => windows.slice(-FLAT_WINDOWS).some((each) => grew(each, resource));
    while (window && windows.push(window) < WINDOWS) {
      if (windows.length >= FLAT_WINDOWS && !isRising("bytes") && !isRising("descriptors")) return undefined;
      window = this.measure(window.rounds);
    }
    if (!window) return undefined;
    const late = windows.slice(-WINDOWS / 4), { rounds } = window;
    const perRound = (resource: Resource): number =>
      late.reduce((sum: number, each: Window): number => sum + each[resource], 0) / late.length / rounds;
    const isSteady = (resource: Resource): boolean =>
      late.filter((each: Window): boolean => grew(each, resource)).length * 2 >= late.length;
    const isCollected = collectsGarbage(this.inspection.prober.agent().transport.pid!);
    const least = { ...LEAST, ...isCollected && { bytes: GARBAGE_BYTES / WINDOWS / rounds } };
    const resource = (["descriptors", "bytes"] as const)
      .find((resource): boolean => isRising(resource) && isSteady(resource) && perRound(resource) > least[resource]);
    return resource && { resource, perRound: perRound(resource), rounds };
  }
}
