// Compares a new build of an agent with an old one, on one frozen input and on variations of it.
import type { Breach } from "../findings/finding.ts";
import { Findings } from "../findings/findings.ts";
import type { Emit, Outcome } from "../findings/outcome.ts";
import type { Selection } from "../findings/selection.ts";
import { type Untested, untested } from "../harness/untested.ts";
import type { Observer } from "../origins/observer.ts";
import { BREAKING_RULES } from "../rules/catalogue/breaking.ts";
import { BUILD_RULES } from "../rules/catalogue/builds.ts";
import { RULES } from "../rules/table.ts";
import { listText } from "../system/lists.ts";
import { traceBoth } from "./account.ts";
import { agreeOn } from "./agreement.ts";
import { namesBuild, offerBreach, valueBreach } from "./breaches.ts";
import { type Offer, readOffer } from "./offer.ts";
import { joinChanges, offerChanges } from "./offer_changes.ts";
import { type Age, type Both, type ComparedBuild, freezeBoth, type Pair } from "./pair.ts";
import { ValueSearch } from "./value_search.ts";

export const DEFAULT_SECONDS = 60;
const COMPARED_RULES = Object.keys({ ...BREAKING_RULES, ...BUILD_RULES });
const VALUE_RULES = ["value-changed", "value-lost"];
/** Tracing the values that differ may take so much of the seconds again. */
const TRACING_SHARE = 0.5;
const NAMED_METRICS = 3;

export interface CompareOptions {
  subtrees: string[];
  selection: Selection;
  /** After these, only the frozen input and the first variations are still compared on. */
  seconds: number;
  /** What names the old build to the command `compare`. */
  operand: string;
}

export interface Compared extends Outcome {
  /** The old build's metrics, those whose values were compared, and the inputs that they were compared on. */
  extent: { metrics: number; valued: number; inputs: number };
  /** For each rule that a comparison has: why it was not applied, or nothing if it was. */
  ruleStates: Map<string, string | undefined>;
}

interface OfferComparison {
  /** Those of the last runs. */
  offers: Partial<Both<Offer>>;
  breaches: Breach[];
  gaps: Untested[];
}

function compareOffers(pair: Pair, observers: Both<Observer>, selection: Selection): OfferComparison {
  const offers: OfferComparison["offers"] = {};
  const look = (age: Age): Offer | undefined => offers[age] = readOffer(pair[age], observers[age]);
  const { lasting, isKnown } = agreeOn(look, ({ old, new: now }) => {
    const changes = old && now && offerChanges({ old, new: now });
    return changes?.filter(({ rule, metric }): boolean => selection.includes(rule, metric));
  });
  const rules = isKnown ? [] : COMPARED_RULES.filter((rule: string): boolean => !VALUE_RULES.includes(rule));
  const gaps = untested("rules", rules, "copies of a build kept failing", "Run `check` on each build.");
  return { offers, breaches: joinChanges(lasting).map((change): Breach => offerBreach(pair, change)), gaps };
}

function explainValues(
  pair: Pair,
  { found }: ValueSearch,
  { seconds, operand }: CompareOptions,
  progress: () => void,
): { breaches: Breach[]; notes: string[] } {
  const groups = [...found.values()];
  const changed = groups.map(([first]) => first).filter((first): boolean => first.new !== undefined);
  const originsOf = traceBoth(pair, changed, seconds * TRACING_SHARE, progress);
  const { build = [], other = [] } = Object.groupBy(
    groups,
    ([first]) => namesBuild(first, originsOf(first)) ? "build" : "other",
  );
  const names = listText(build.map(([{ metric }]): string => metric), NAMED_METRICS);
  return {
    breaches: other.map((group): Breach => valueBreach(pair, group, originsOf(group[0]), operand)),
    notes: names ? [`what tells one build from the other was left out: ${names}`] : [],
  };
}

/** `names` are those of the metrics without a finding. */
function valueGaps({ sharesReplies }: Pair, { comparer, unsteady, inputs }: ValueSearch, names: string[]): Untested[] {
  const valueless = names.filter((name: string): boolean => !comparer.valued.has(name));
  const moving = [...new Set(unsteady.values())];
  const unshared = sharesReplies ? [] : ["value-changed"];
  return [
    ...untested("metrics", valueless, "gave no value to compare", "Give the agent their source, or `feed` one."),
    ...untested("metrics", moving, "differ between two runs of one build", "Test them with `expect`."),
    ...untested("rules", inputs > 0 ? [] : VALUE_RULES, "no fetch could be compared", "Run `check` on each build."),
    ...untested("rules", unshared, "each build asks its server for something else", "`feed` a `capture` of both."),
  ];
}

function ruleStatesOf(gaps: Untested[], selection: Selection): Compared["ruleStates"] {
  const reasonFor = (rule: string): string | undefined =>
    gaps.find(({ kind, names }): boolean => kind === "rules" && names.includes(rule))?.reason;
  return new Map(COMPARED_RULES.map((rule) => [rule, selection.includes(rule) ? reasonFor(rule) : "skipped"]));
}

/** Throws an OpenError, an InputError or an InventoryError if a build cannot be run, entered or listed. */
export function compare(builds: Both<ComparedBuild>, options: CompareOptions, emit: Emit): Compared {
  const { subtrees, selection, seconds } = options;
  const deadline = performance.now() + seconds * 1000;
  const findings = new Findings(selection, RULES);
  const report = (breaches: Breach[]): void => {
    for (const finding of breaches.flatMap((breach) => findings.add(breach) ?? [])) emit({ kind: "finding", finding });
  };
  let subject = "what they read";
  const progress = (): void => emit({ kind: "progress", subject });
  const pair = freezeBoth(builds, { subtrees, hurryAt: deadline, progress });
  using search = new ValueSearch(pair, selection, { deadline, progress });
  search.settle();
  subject = "names, instances and labels";
  const offered = compareOffers(pair, search.observers, selection);
  report(offered.breaches);
  subject = "values";
  const wantsValues = findings.wants(...VALUE_RULES);
  if (wantsValues) search.run(offered.offers);
  subject = "the origins of values";
  const explained = explainValues(pair, search, options, progress);
  report(explained.breaches);

  const names = [...pair.old.frozen.survey.model.described.values()].map(({ name }): string => name);
  const reported = new Set(findings.all.map((finding): string => finding.subject));
  const unreported = names.filter((name: string): boolean => !reported.has(name));
  const gaps = [...offered.gaps, ...wantsValues ? valueGaps(pair, search, unreported) : []];
  return {
    findings: findings.all,
    notes: [...search.notes, ...explained.notes],
    untested: gaps,
    extent: { metrics: names.length, valued: search.comparer.valued.size, inputs: search.inputs },
    ruleStates: ruleStatesOf(gaps, selection),
  };
}
