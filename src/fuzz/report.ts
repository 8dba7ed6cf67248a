// A fault in words and commands, as a worker hands it over.
import { requestText } from "../check/blame.ts";
import type { Evidence } from "../findings/finding.ts";
import { isStall } from "../check/incidents/failures.ts";
import type { Request } from "../check/requests.ts";
import { LABEL_RULES } from "../check/rules/labels.ts";
import type { Briefing } from "./briefing.ts";
import { KINDS } from "./damage/damage.ts";
import { type Fault, isLeak } from "./faults.ts";
import { hangSecondsOf, LEAK_ROUNDS, type Proof } from "./replay.ts";
import { type Commands, commandsOf, damageOf, isRequest, repeated, type Script } from "./script.ts";

const THREAD = / (start_thread|_*clone3?) \(/;

export interface Report extends Evidence, Commands {
  rule: string;
  /** As the workers know it. */
  cause: string;
  /** Reports with the same have one cause, which could not be told before they were shrunk. */
  root: string;
  /** The damaged source; else what the last request was about. */
  subject: string;
  source?: string;
  damage?: string;
  /** What the last request was about. */
  asked?: string;
  function?: string;
  /** Whether its place is in a program without symbols. */
  isNameless: boolean;
  /** Whether there was time to shrink it all the way. */
  isLeast?: boolean;
  message: string;
}

/** A command has the PMID of a metric whose name is dynamic. */
function askedText(request: Request): string {
  const { pmids, command, subject } = request;
  return requestText(request) + (pmids?.length === 1 && !command.includes(subject) ? ` (${subject})` : "");
}

function circumstancesOf(script: Script, fault: Fault): string {
  const damage = damageOf(script);
  const requests = script.moves.filter(isRequest);
  const isChange = script.moves.slice(0, Math.max(0, script.moves.indexOf(damage!))).some(isRequest);
  const input = damage ? `with ${script.victim!.name} ${KINDS[damage.kind]}${isChange ? " in mid-run" : ""}, ` : "";
  if (isLeak(fault) && requests.length > 0) {
    return `${input}in ${LEAK_ROUNDS} rounds of ${requests.length > 1 ? "requests" : askedText(requests[0])}`;
  }
  if (!fault.request) return input + (fault.isInBackground ? "in another thread" : "as it started");
  return `${input}on ${askedText(fault.request)}${requests.length > 1 ? ", after other requests," : ""}`;
}

export function seenIn(script: Script, fault: Fault): string {
  return `${circumstancesOf(script, fault)} ${fault.seen}`;
}

function commandsShowing({ script, fault }: Proof, briefing: Briefing): Commands {
  const { before, after } = commandsOf(script, briefing.attributes);
  if (isLeak(fault)) {
    const all = commandsOf({ ...script, moves: repeated(script.moves, 1 + LEAK_ROUNDS) }, briefing.attributes).after;
    return { before: ["probe on", ...before], after: [...all.toSpliced(after.length, 0, "probe"), "probe"] };
  }
  if (fault.needsProbe) return { before: ["probe on", ...before], after: [...after, "probe"] };
  if (isStall(fault)) {
    return {
      before: [`timeout ${fault.safeSeconds ?? hangSecondsOf(briefing)}`, ...before],
      after: [...after, "where"],
    };
  }
  // Only the PDU shows the JSON as it came.
  if (fault.rule === LABEL_RULES["label-json"]) return { before, after: after.toSpliced(-1, 0, "debug pdu") };
  const isInThread = fault.isInBackground || fault.backtrace?.some((frame: string): boolean => THREAD.test(frame));
  if (isInThread) return { before, after: [...after, "wait 1", "status"] };
  return { before, after: fault.request ? after : [...after, "status"] };
}

export function reportOf(proof: Proof, briefing: Briefing): Report {
  const { script, fault } = proof;
  const { rule, cause, place, log, backtrace, allocated, freed } = fault;
  const damage = damageOf(script);
  const source = damage && script.victim!.name;
  const asked = (fault.request ?? script.moves.findLast(isRequest))?.subject;
  const name = place?.split(" ")[0];
  return {
    rule: rule.name,
    cause,
    root: fault.isVague ? `${rule.name} ${(name === "??" ? place : name) ?? source ?? asked}` : cause,
    subject: source ?? asked ?? "start-up",
    source,
    damage: damage && KINDS[damage.kind],
    asked,
    function: name === "??" ? undefined : name,
    isNameless: name === "??",
    message: `${rule.requires}; ${seenIn(script, fault)}`,
    ...commandsShowing(proof, briefing),
    ...{ log, backtrace, allocated, freed },
  };
}
