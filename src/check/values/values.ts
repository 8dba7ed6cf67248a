// Judges values by where they come from, and so needs no expected value.
import { LARGE_DOMAIN } from "../../harness/agent_model.ts";
import type { Survey } from "../../harness/survey.ts";
import { type Untested, untested } from "../../harness/untested.ts";
import { type Frozen, frozenBy } from "../../origins/frozen.ts";
import { Observer } from "../../origins/observer.ts";
import type { Origins } from "../../origins/origin.ts";
import { trace } from "../../origins/trace.ts";
import { ORIGIN_RULES } from "../../rules/catalogue/origins.ts";
import { STORE_RULES } from "../../rules/catalogue/stores.ts";
import type { RuleName } from "../../rules/table.ts";
import type { CheckState } from "../state.ts";
import { checkFactors } from "./factors.ts";
import { checkCompany, checkRepeats } from "./fetches.ts";
import { checkMerging } from "./merging.ts";
import { Prover } from "./prover.ts";
import { checkRowChanges } from "./rows.ts";
import { checkFinite, checkSigns } from "./absurd_values.ts";
import { checkNames, checkReadOnce } from "./staleness.ts";
import { tablesOf } from "./tables.ts";
import { checkWidths } from "./widths.ts";
import { Wiring } from "./wiring.ts";

/** The pass over help texts can apply `units-missing` without any of this. */
const RULES = Object.keys(ORIGIN_RULES).filter((name: string): boolean => name !== "units-missing");
/** For the tracing, and as much again for the rules. It grows with the time of a start, as that of a busy machine does. */
const SECONDS = { least: 10, most: 40, starts: 150 };
const FEWER = "Name fewer metrics, or `feed` a smaller source.";

/** Whether a rule about values or stores is wanted. Both need a survey. */
export function wantsValues({ findings }: CheckState): boolean {
  return findings.wants(...RULES, ...Object.keys(STORE_RULES));
}

export function untestedWithoutSurvey({ isTooBroken }: CheckState, rules: string[]): Untested[] {
  return isTooBroken
    ? untested("rules", rules, "the agent hung, or crashed too often", "Mend what is reported, and check again.")
    : untested("rules", rules, "the probe cannot enter the agent", "Link it dynamically.");
}

function applyRules({ findings }: CheckState, traced: Origins, prover: Prover): void {
  const wiring = new Wiring(traced, prover);
  const tables = tablesOf(traced.origins, prover.observer.frozen.sources);
  const passes: [RuleName[], () => void][] = [
    [["value-underflow"], () => checkSigns(traced, prover)],
    [["value-not-finite"], () => checkFinite(traced, prover)],
    [["field-crossed"], () => wiring.checkCrossed()],
    [["field-ignored"], () => wiring.checkIgnored()],
    [["units-factor", "units-missing"], () => checkFactors(traced, prover)],
    [["value-repeat"], () => checkRepeats(traced, prover)],
    [["value-company"], () => checkCompany(traced, prover)],
    [["source-stale"], () => checkReadOnce(traced, prover)],
    [["row-merged"], () => checkMerging(tables, traced, prover)],
    [["row-stale", "row-mixed"], () => checkRowChanges(tables, traced, prover)],
    [["row-stale"], () => checkNames(traced, prover)],
    [["value-narrowed", "counter-narrow"], () => checkWidths(traced, prover)],
  ];
  for (const [rules, pass] of passes) if (findings.wants(...rules)) pass();
}

function withoutLargeDomains(frozen: Frozen, { garbled }: CheckState): Frozen {
  const { listings } = frozen.survey.model;
  const metrics = frozen.metrics.filter(({ pmid, desc }): boolean =>
    !garbled.has(pmid) && (listings.get(desc.indom)?.count ?? 0) <= LARGE_DOMAIN
  );
  return { ...frozen, metrics };
}

/** `survey` is from `surveyWhole`. There is none of an agent that is too broken, or that the probe cannot enter. */
export function checkValues(state: CheckState, survey: Survey | undefined): void {
  if (!state.findings.wants(...RULES) || state.spec.target.kind === "demo") return;
  if (state.usesRealServers) return state.spareServers(RULES);
  if (!survey) return void state.untested.push(...untestedWithoutSurvey(state, RULES));
  const frozen = withoutLargeDomains(frozenBy(state.spec, survey), state);
  const milliseconds = 1000 *
    Math.min(SECONDS.most, Math.max(SECONDS.least, SECONDS.starts * (survey.startSeconds ?? 0)));
  const limits = {
    deadline: performance.now() + milliseconds,
    progress: (): void => state.progress("where values come from"),
  };
  using observer = new Observer(frozen, limits);
  const traced = trace(observer, { followsText: false });
  limits.deadline = performance.now() + milliseconds;
  using prover = new Prover(state, observer, limits.deadline);
  applyRules(state, traced, prover);
  const unknown = traced.isComplete ? [] : traced.origins.filter(({ kind }): boolean => kind === "unknown");
  const unfinished = new Set([...unknown.map(({ series }): string => series.metric.name), ...prover.unproved]);
  const large = frozen.sources.length === 0
    ? []
    : frozenBy(state.spec, survey).metrics.filter((each) => !frozen.metrics.includes(each));
  const late = observer.isSpent ? ["value-company", "source-stale", "row-stale", "row-mixed", "row-merged"] : [];
  const isBlind = traced.origins.length === 0 && frozen.metrics.some(({ pmid }): boolean => survey.valued.has(pmid));
  state.untested.push(
    ...untested(
      "rules",
      isBlind ? RULES : [],
      "no copy gave values on frozen input",
      "Mend what is reported, and check again.",
    ),
    ...untested("metrics", [...unfinished], "could not be compared with the input in time", FEWER),
    ...untested("metrics", large.map(({ name }) => name), "had too many values to compare with the input", FEWER),
    ...untested(
      "sources",
      frozen.binary,
      "held no text, so no value was compared with them",
      "Check those values with `expect`.",
    ),
    ...untested("rules", late, "the time for changing the input ran out", FEWER),
  );
}
