// A fault in words and commands, as a worker hands it over.
import { requestText } from "../check/blame.ts";
import type { Evidence } from "../check/findings/finding.ts";
import { isStall } from "../check/incidents/failures.ts";
import type { Attribute } from "../check/requests.ts";
import { LABEL_RULES } from "../check/rules/labels.ts";
import { LEAK_RULES } from "../check/rules/leaks.ts";
import { KINDS } from "./damage/damage.ts";
import { type Fault, functionOf } from "./faults.ts";
import { commandsOf, damageOf, isRequest, type Script } from "./script.ts";

/** A leak shows between two `probe` commands, when its moves are played so many times. */
export const LEAK_ROUNDS = 4;

export interface Report extends Evidence {
  rule: string;
  cause: string;
  /** The damaged source; else what the last request was about. */
  subject: string;
  source?: string;
  damage?: string;
  /** What the last request was about. */
  asked?: string;
  function?: string;
  message: string;
  /** The commands before the opening of the agent, and those after it. */
  before: string[];
  after: string[];
}

export function isLeak({ rule }: Fault): boolean {
  return rule.name in LEAK_RULES;
}

export function repeated<Item>(items: Item[], count: number): Item[] {
  return Array.from({ length: count }, (): Item[] => items).flat();
}

function circumstancesOf(script: Script, fault: Fault): string {
  const damage = damageOf(script);
  const requests = script.moves.filter(isRequest);
  const isChange = damage !== script.start && script.moves.findIndex(isRequest) < script.moves.indexOf(damage!);
  const input = damage ? `with ${script.victim!.name} ${KINDS[damage.kind]}${isChange ? " in mid-run" : ""}, ` : "";
  if (isLeak(fault) && requests.length > 0) {
    return `${input}in ${LEAK_ROUNDS} rounds of ${requests.length > 1 ? "requests" : requestText(requests[0])}`;
  }
  if (!fault.request) return input + (fault.isInBackground ? "in another thread" : "as it started");
  return `${input}on ${requestText(fault.request)}${requests.length > 1 ? ", after other requests," : ""}`;
}

function commandsShowing(script: Script, fault: Fault, attributes: readonly Attribute[], seconds: number) {
  const { before, after } = commandsOf(script, attributes);
  if (isLeak(fault)) {
    const all = commandsOf({ ...script, moves: repeated(script.moves, 1 + LEAK_ROUNDS) }, attributes).after;
    return { before: ["probe on", ...before], after: [...all.toSpliced(after.length, 0, "probe"), "probe"] };
  }
  if (fault.needsProbe) return { before: ["probe on", ...before], after: [...after, "probe"] };
  if (isStall(fault)) {
    return { before: [`timeout ${fault.safeSeconds ?? seconds}`, ...before], after: [...after, "where"] };
  }
  // Only the PDU shows the JSON as it came.
  if (fault.rule === LABEL_RULES["label-json"]) return { before, after: after.toSpliced(-1, 0, "debug pdu") };
  return { before, after: fault.request ? after : [...after, "status"] };
}

/** `attributes` are those of the usual client, and `seconds` is how long a reply was waited for. */
export function reportOf(script: Script, fault: Fault, attributes: readonly Attribute[], seconds: number): Report {
  const { rule, seen, cause, log, backtrace, allocated, freed } = fault;
  const damage = damageOf(script);
  const source = damage && script.victim!.name;
  const asked = (fault.request ?? script.moves.findLast(isRequest))?.subject;
  return {
    rule: rule.name,
    cause,
    subject: source ?? asked ?? "start-up",
    source,
    damage: damage && KINDS[damage.kind],
    asked,
    function: functionOf(fault),
    message: `${rule.requires}; ${circumstancesOf(script, fault)} ${seen}`,
    ...commandsShowing(script, fault, attributes, seconds),
    ...{ log, backtrace, allocated, freed },
  };
}
