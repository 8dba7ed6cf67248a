// What counts against an agent that is given bad input, and what tells one cause from another.
import type { Incident, Observation } from "../check/incidents/incident.ts";
import type { Request } from "../check/requests.ts";
import { isStall } from "../check/incidents/failures.ts";
import type { Rule } from "../findings/rule.ts";
import { LEAK_RULES } from "../check/rules/leaks.ts";
import { LIFE_RULES } from "../check/rules/life.ts";
import { MEMORY_RULES } from "../check/rules/memory.ts";
import { observationsInLog } from "../check/incidents/log.ts";
import { isOwnCode } from "../diagnosis/symbols.ts";
import { baseName } from "../system/files.ts";

const PLACE = /\S+ \([^()]*\)$/;
const HUNG_IN = / in (\S+ \([^()]*\))/;
const PYTHON_FRAME = /^\s+File "(.+)", line (\d+), in (.+)/;
/** One `except`, or one argument, mends a whole function for all of a family. */
const EXCEPTION_FAMILIES = [/^(OS|IO|FileNotFound|Permission|IsADirectory)Error/, /^Unicode/];
/** Perl's own complaints. Any other `die` at the start is the author's refusal. */
const PERL_ERROR =
  /^(Illegal (division|modulus)|Can't (use|call method|locate object|take)|Not an? \w+ reference|Modification of|Undefined subroutine|Malformed UTF-8).* line \d+/;

export interface Fault extends Incident {
  /** The same whichever damage and requests lead to it. */
  cause: string;
  /** Whether that stands for all such faults of one source. */
  isVague?: boolean;
  /** Such as "parse (agent.c:42)". */
  place?: string;
  /** Left out, it came at the start, or in another thread. */
  request?: Request;
  isInBackground?: boolean;
  /** Only a copy whose heap is watched shows it. */
  needsProbe?: boolean;
  /** For an agent that was eating memory: how long it may be left to. */
  safeSeconds?: number;
}

export function isLeak({ rule }: Fault): boolean {
  return rule.name in LEAK_RULES;
}

/** For a fault that has no one place, all that one source leads to counts as one cause. */
export function vagueCause(rule: Rule, source: string | undefined): Pick<Fault, "cause" | "isVague"> {
  return { cause: `${rule.name} with ${source}`, isVague: true };
}

export function isMisuse({ rule, needsProbe }: Fault): boolean {
  return needsProbe === true && rule.name in MEMORY_RULES;
}

/** The agent's own line that let the exception through, however deep in a library it was raised. */
function causeOfTraceback(log: string[]): string {
  const frames = log.map((line: string) => PYTHON_FRAME.exec(line)).filter((match) => match !== null);
  const own = frames.findLast(([, file]) => isOwnCode({ module: file, offset: 0, file, isInlined: false }));
  const [, file = "", line, name] = own ?? frames.at(-1) ?? [];
  const family = EXCEPTION_FAMILIES.findIndex((pattern: RegExp): boolean => pattern.test(log.at(-1)!));
  return `traceback ${family} ${name ?? "??"} (${baseName(file)}${family < 0 ? `:${line}` : ""})`;
}

/** `source` is the name of what is being damaged, if anything is. */
export function faultOf(incident: Incident | Observation, source: string | undefined): Fault {
  const { rule, seen, log = [] } = incident;
  const cause = rule === LIFE_RULES.traceback ? causeOfTraceback(log) : incident.cause;
  const found = PLACE.exec(cause ?? "")?.[0];
  // A smashed stack leads to a new address each time.
  const place = found?.startsWith("?? (0x") ? undefined : found;
  // A loop is caught in any of the functions that it calls.
  if (isStall(incident)) return { ...incident, place: HUNG_IN.exec(seen)?.[1], ...vagueCause(LIFE_RULES.hang, source) };
  if (rule === LIFE_RULES.crash || rule === LIFE_RULES.exit) {
    return { ...incident, place, ...place ? { cause: `${rule.name} ${place}` } : vagueCause(rule, source) };
  }
  return { ...incident, place, ...cause ? { cause } : vagueCause(rule, source) };
}

/** Nothing if the agent refused to start, which is its right. */
export function faultAtStart(incident: Incident, source: string | undefined): Fault | undefined {
  if (incident.rule !== LIFE_RULES.exit) return faultOf(incident, source);
  const { log = [] } = incident;
  const [raised] = observationsInLog(log, false);
  if (raised) return faultOf(raised, source);
  return log.some((line: string): boolean => PERL_ERROR.test(line)) ? faultOf(incident, source) : undefined;
}
