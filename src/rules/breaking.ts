// Changes between two releases of an agent that would break archives and dashboards.
import { NO_INDOM, semanticsName, typeName } from "../codec/constants.ts";
import { formatIndom, formatPmid, formatUnits } from "../codec/format.ts";
import type { Desc } from "../codec/pdu.ts";
import type { Flaw } from "./table.ts";

/** What archives and dashboards rely on, in words. */
export interface Contract {
  pmid: string;
  type: string;
  semantics: string;
  units: string;
  indom: string;
}

export function contractOf({ pmid, type, semantics, units, indom }: Desc): Contract {
  return {
    pmid: formatPmid(pmid),
    type: typeName(type),
    semantics: semanticsName(semantics),
    units: formatUnits(units) || "none",
    indom: indom === NO_INDOM ? "none" : formatIndom(indom),
  };
}

const FIELDS = ["type", "semantics", "units", "indom"] as const;
/** That says what this machine has, and not what the release has. */
const UNSUPPORTED = "nosupport";

/** Of a metric that would not describe itself, only the PMID is known. */
export type PartialContract = Pick<Contract, "pmid"> & Partial<Contract>;

function* changesIn(old: Contract, now: PartialContract): Generator<Flaw> {
  if (now.pmid !== old.pmid) yield ["pmid-changed", `it was ${old.pmid}, and is ${now.pmid}`];
  if (now.type === undefined || now.type === UNSUPPORTED || old.type === UNSUPPORTED) return;
  for (const field of FIELDS.filter((field): boolean => now[field] !== old[field])) {
    yield [`${field}-changed`, `it had "${old[field]}", and has "${now[field]}"`];
  }
}

function namesByPmid(metrics: Map<string, PartialContract>): (pmid: string) => string[] {
  const groups = Map.groupBy(metrics.keys(), (name: string): string => metrics.get(name)!.pmid);
  return (pmid: string): string[] => groups.get(pmid) ?? [];
}

/** Each with the metric that it is about. */
export function* breakingChanges(
  released: Map<string, Contract>,
  present: Map<string, PartialContract>,
): Generator<[string, ...Flaw]> {
  const holdersOf = namesByPmid(present);
  const formerHoldersOf = namesByPmid(released);
  const heirs = new Set<string>();
  for (const [name, old] of released) {
    const now = present.get(name);
    const heir = holdersOf(old.pmid).find((other) =>
      !released.has(other) && [...changesIn(old, present.get(other)!)].length === 0
    );
    if (now) { for (const flaw of changesIn(old, now)) yield [name, ...flaw]; }
    else if (heir === undefined) yield [name, "metric-removed", `it was ${old.pmid}, and is gone`];
    else {
      heirs.add(heir);
      yield [name, "metric-renamed", `${old.pmid} is now called ${heir}`];
    }
  }
  for (const [name, { pmid }] of present) {
    const former = formerHoldersOf(pmid);
    const isAlias = !released.has(name) && former.some((other: string): boolean => present.get(other)?.pmid === pmid);
    if (former.length === 0 || former.includes(name) || heirs.has(name) || isAlias) continue;
    yield [name, "pmid-reused", `it has ${pmid}, which was ${former[0]}`];
  }
}
