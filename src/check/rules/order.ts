// A client may hold a PMID from before pmcd restarted the agent, so nothing may depend on what was asked first.
import { isWithin } from "../../codec/identifiers.ts";
import type { LabelSet } from "../../codec/pdu.ts";
import { quote } from "../../output/escape.ts";
import { isRefusal, refusalText } from "../codes.ts";
import type { Inspection } from "../inspection.ts";
import { descRequest, instanceRequest, type Request, traverseRequest } from "../requests.ts";
import { defineRules, type Rule } from "../../findings/rule.ts";
import type { Reply } from "../trial.ts";
import { descText } from "./descriptors.ts";
import { list } from "./instances.ts";
import { asFirstRequest, labelRequests } from "./labels.ts";
import { traverse } from "./names.ts";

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

export interface Question extends Request<string> {
  /** The answer of the agent that has been through the other rules, and the same from any agent. */
  warm: string;
}

function labelsText(sets: LabelSet[]): string {
  const labelled = sets.filter(({ labels }): boolean => labels.length > 0);
  return labelled.map(({ inst, json }): string => inst === -1 ? json : `${inst}: ${json}`).sort().join(" ") ||
    NO_LABELS;
}

function textOf({ answer, code, incident }: Reply<string>): string | undefined {
  return answer ?? (isRefusal(code) && !incident ? refusalText(code) : undefined);
}

/** The listing that is about the subject, or failing that all of them. */
function warmingFor(subject: string, { known }: Inspection): string[] {
  const requests = [
    ...known.inventory.subtrees.map(traverseRequest),
    ...[...known.listings.keys()].map((indom: number): Request => instanceRequest(indom)),
  ];
  const own = requests.filter((request: Request): boolean => isWithin(subject, request.subject));
  return (own.length > 0 ? own : requests).map(({ command }): string => command);
}

/**
 * A difference counts only if listing removes it, and it shows in a second fresh agent too: labels may hold the time,
 * and instances come and go.
 */
export function checkOrder(inspection: Inspection, rule: Rule, questions: Question[]): void {
  if (!inspection.wants(rule) || questions.length === 0) return;
  const { inventory: { subtrees }, listings } = inspection.known;
  const differing = (some: Question[]): [Question, string][] => {
    inspection.freshen();
    const cold = some.map((question) => [question, textOf(inspection.ask(question))] as [Question, string]);
    return cold.filter(([{ warm }, text]): boolean => text !== undefined && text !== warm);
  };
  const suspects = differing(questions);
  if (suspects.length === 0) return;
  for (const subtree of subtrees) traverse(inspection, subtree);
  for (const indom of listings.keys()) list(inspection, indom);
  const isSettled = (question: Question): boolean =>
    [1, 2].every(() => textOf(inspection.attempt(question)) === question.warm);
  const cured = suspects.map(([question]): Question => question).filter(isSettled);
  for (const [{ subject, command, warm }, cold] of cured.length > 0 ? differing(cured) : []) {
    const seen = `first it gave ${quote(cold, 100)}, and afterwards ${quote(warm, 100)}`;
    const commands = [command, ...warmingFor(subject, inspection), command];
    const absence = { severity: "warning", cause: `${rule.name} ${NO_LABELS}` } as const;
    inspection.report(rule, subject, seen, commands, cold === NO_LABELS ? absence : {});
  }
}

function questionsFrom<Answer>(
  inspection: Inspection,
  requests: Request<Answer>[],
  text: (answer: Answer) => string,
): Question[] {
  return requests.filter((request): boolean => !inspection.inquiry.avoids(request)).flatMap((request): Question[] => {
    const asText: Request<string> = { ...request, send: (agent) => text(request.send(agent)) };
    const { answer: warm } = inspection.ask(asText);
    return warm === undefined ? [] : [{ ...asText, warm }];
  });
}

/** Asks again, since the first descriptors were read before any instances had been listed. */
export function warmDescriptors(inspection: Inspection): Question[] {
  return questionsFrom(inspection, inspection.known.metrics.map(descRequest), descText);
}

export function warmLabels(inspection: Inspection): Question[] {
  const questions = questionsFrom(inspection, labelRequests(inspection), labelsText);
  return questions.map((question: Question): Question => asFirstRequest(inspection, question));
}
