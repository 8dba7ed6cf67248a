// Whether what an agent holds keeps growing while the same requests repeat.
import type { Connection } from "../connection/connection.ts";
import { descriptorCount } from "../system/usage.ts";
import type { Inspection, Sound } from "./inspection.ts";

export type Resource = "bytes" | "descriptors";

/** The rounds of a window double until it is this long, this many, or gains this much. */
const WINDOW = { milliseconds: 60, rounds: 4096, bytes: 4 << 20, descriptors: 4 };
/** A cache may grow for a long time, so growth must last for all of these to count. */
const WINDOWS = 48;
const FLAT_WINDOWS = 3;
/** Below this much for each round, growth is an allocator's noise. */
const LEAST = { bytes: 8, descriptors: 0 };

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

/** Nothing if the agent failed, which is reported. */
export function measure(inspection: Inspection, requests: Sound[], rounds: number): Window | undefined {
  const [first] = requests,
    step = { ...first, subject: requests.length > 1 ? `${first.subject} and others` : first.subject };
  const { answer, incident } = inspection.attempt(step, (agent: Connection): Window => {
    const pid = agent.transport.pid!, before = descriptorCount(pid), started = performance.now();
    const bytes = agent.stress(requests.map(({ request }): Uint8Array => request), rounds);
    return { rounds, bytes, milliseconds: performance.now() - started, descriptors: descriptorCount(pid) - before };
  });
  if (!incident) return answer;
  const seen = `${incident.seen}, when such requests were repeated many times`;
  inspection.reportIncident({ ...incident, seen }, { ...step, command: repeatCommand(first) });
}

/** A command that repeats a request. */
export function repeatCommand({ command, subject }: Sound): string {
  return command.startsWith("fetch ")
    ? `check ${command.split(" ").slice(1, 9).join(" ")}`
    : /^[\w.]+$/.test(subject)
    ? `check ${subject}`
    : "check";
}

export function grew(window: Window, resource: Resource): boolean {
  return window[resource] > LEAST[resource] * window.rounds;
}

function isFull(window: Window): boolean {
  return (Object.keys(WINDOW) as (keyof Window)[]).some((measure): boolean => window[measure] >= WINDOW[measure]);
}

export function findGrowth(inspection: Inspection, requests: Sound[]): Growth | undefined {
  let window = measure(inspection, requests, 1);
  // The first window warms the agent up, and says nothing about the size of the next.
  for (let rounds = 1; window && (rounds === 1 || !isFull(window)); rounds *= 2) {
    window = measure(inspection, requests, rounds);
  }
  const windows: Window[] = [];
  const isRising = (resource: Resource): boolean => windows.slice(-FLAT_WINDOWS).some((each) => grew(each, resource));
  while (window && windows.push(window) < WINDOWS) {
    if (windows.length >= FLAT_WINDOWS && !isRising("bytes") && !isRising("descriptors")) return undefined;
    window = measure(inspection, requests, window.rounds);
  }
  if (!window) return undefined;
  const late = windows.slice(-WINDOWS / 4), { rounds } = window;
  const total = (resource: Resource): number =>
    late.reduce((sum: number, each: Window): number => sum + each[resource], 0);
  const resource = (["descriptors", "bytes"] as const).find((resource): boolean =>
    isRising(resource) && total(resource) > LEAST[resource] * rounds * late.length &&
    late.filter((each) => grew(each, resource)).length * 2 >= late.length
  );
  return resource && { resource, perRound: total(resource) / late.length / rounds, rounds };
}
