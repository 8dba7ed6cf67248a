// A client may hold a PMID from before pmcd restarted the agent, so nothing may depend on what was asked first.
import { semanticsName, typeName } from "../../codec/constants.ts";
import { formatIndom, formatPmid, formatUnits } from "../../codec/format.ts";
import { isWithin } from "../../codec/identifiers.ts";
import type { Desc, LabelSet } from "../../codec/pdu.ts";
import type { Connection } from "../../connection/connection.ts";
import { quote } from "../../output/escape.ts";
import { type Inspection, refusalText } from "../inspection.ts";
import { isExcuse, type Reply, type Step } from "../prober.ts";
import { defineRules, type Rule } from "../rule.ts";
import { list, listingStep } from "./instances.ts";
import { labelRequests } from "./labels.ts";
import { traversalStep, traverse } from "./names.ts";

const NO_LABELS = "no labels";

export const ORDER_RULES = defineRules({
  "order-desc": {
    severity: "error",
    requires: "A fresh agent must give the same descriptor as one that has listed its names and instances",
    source: "pmcd sends requests in any order, and restarts agents under running clients",
    fix: "Build the metric table at start-up, or refresh it in the desc callback as well.",
  },
  "order-labels": {
    severity: "error",
    requires: "A fresh agent must give the same labels as one that has listed its names and instances",
    source:
      "pmcd sends requests in any order; pmdaLabel(3). Having no labels is legal, so their absence at first is a warning",
    fix: "Refresh the instance domain in the label callback, as the instance and fetch callbacks do.",
  },
});

interface Question extends Step {
  /** The answer of the agent that has been through the other rules, and the same from any agent. */
  warm: string;
  ask(agent: Connection): string;
}

function descText({ type, indom, semantics, units }: Desc): string {
  return `${typeName(type)}, ${formatIndom(indom)}, ${semanticsName(semantics)}, ${formatUnits(units)}`;
}

function labelsText(sets: LabelSet[]): string {
  const labelled = sets.filter(({ labels }): boolean => labels.length > 0);
  return labelled.map(({ inst, json }): string => inst === -1 ? json : `${inst}: ${json}`).sort().join(" ") ||
    NO_LABELS;
}

function textOf({ answer, code }: Reply<string>): string | undefined {
  return answer ?? (code === undefined || isExcuse(code) ? undefined : refusalText(code));
}

/** The listing that is about the subject, or failing that all of them. */
function warmingFor(subject: string, { inventory: { subtrees }, listings }: Inspection): string[] {
  const steps = [
    ...subtrees.map(traversalStep),
    ...[...listings.keys()].map(listingStep),
  ];
  const own = steps.filter((step: Step): boolean => isWithin(subject, step.subject));
  return (own.length > 0 ? own : steps).map(({ command }): string => command);
}

/**
 * A difference counts only if listing removes it, and it shows in a second fresh agent too: labels may hold the time,
 * and instances come and go.
 */
function compare(inspection: Inspection, rule: Rule, questions: Question[]): void {
  const { inventory: { subtrees }, listings } = inspection;
  const differing = (some: Question[]): [Question, string][] => {
    inspection.prober.discardAgent();
    const cold = some.map((question) =>
      [question, textOf(inspection.ask(question, question.ask))] as [Question, string]
    );
    return cold.filter(([{ warm }, text]): boolean => text !== undefined && text !== warm);
  };
  const suspects = differing(questions);
  if (suspects.length === 0) return;
  for (const subtree of subtrees) traverse(inspection, subtree);
  for (const indom of listings.keys()) list(inspection, indom);
  const isSettled = (question: Question): boolean =>
    [1, 2].every(() => textOf(inspection.attempt(question, question.ask)) === question.warm);
  const cured = suspects.map(([question]): Question => question).filter(isSettled);
  for (const [{ subject, command, warm }, cold] of cured.length > 0 ? differing(cured) : []) {
    const seen = `first it gave ${quote(cold, 100)}, and afterwards ${quote(warm, 100)}`;
    const commands = [command, ...warmingFor(subject, inspection), command];
    inspection.report(rule, subject, seen, commands, cold === NO_LABELS ? "warning" : "error");
  }
}

/** Asks again, since the first descriptors were read before any instances had been listed. */
export function warmDescriptors(inspection: Inspection): Question[] {
  return inspection.described.flatMap(({ name, pmid }): Question[] => {
    const step = { subject: name, command: `desc ${formatPmid(pmid)}` };
    const ask = (agent: Connection): string => descText(agent.desc(pmid));
    const warm = textOf(inspection.attempt(step, ask));
    return warm === undefined ? [] : [{ ...step, warm, ask }];
  });
}

/** The prober must be one whose agent may be thrown away. */
export function checkOrder(inspection: Inspection, descs: Question[]): void {
  const labels = labelRequests(inspection).flatMap((request): Question[] => {
    const sets = inspection.labels.get(request.command);
    return sets
      ? [{ ...request, warm: labelsText(sets), ask: (agent) => labelsText(agent.label(request.ident, request.level)) }]
      : [];
  });
  for (
    const [rule, questions] of [[ORDER_RULES["order-desc"], descs], [ORDER_RULES["order-labels"], labels]] as const
  ) {
    if (inspection.wants(rule) && questions.length > 0) compare(inspection, rule, questions);
  }
}
