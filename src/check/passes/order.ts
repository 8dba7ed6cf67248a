// A client may hold a PMID from before pmcd restarted the agent, so nothing may depend on what was asked first.
import { isWithin } from "../../codec/identifiers.ts";
import type { Instance, LabelSet } from "../../codec/pdu.ts";
import { isRefusal, refusalText } from "../../harness/error_codes.ts";
import type { Reply } from "../../harness/readiness.ts";
import { descRequest, fetchRequest, instanceRequest, type Request, traverseRequest } from "../../harness/requests.ts";
import { isRequest, type Scenario } from "../../harness/scenario.ts";
import { plural, quote } from "../../output/escape.ts";
import { descText } from "../../rules/descriptors.ts";
import type { RuleName } from "../../rules/table.ts";
import { sleep } from "../../system/descriptors.ts";
import { type Inspection, WARMING_MS } from "../inspection.ts";
import { list } from "./instances.ts";
import { asFirstRequest, labelRequests } from "./labels.ts";
import { traverse } from "./names.ts";

const NO_LABELS = "no labels";

export interface Question {
  request: Request;
  /** The words for an answer, which are compared. */
  describe(answer: never): string;
  /** The answer of the agent that has been through the other rules, which any agent should give. */
  warm: string;
}

function labelsText(sets: LabelSet[]): string {
  const labelled = sets.filter(({ labels }): boolean => labels.length > 0);
  return labelled.map(({ inst, json }): string => inst === -1 ? json : `${inst}: ${json}`).sort().join(" ") ||
    NO_LABELS;
}

function textOf({ describe }: Omit<Question, "warm">, { answer, code, symptom }: Reply<unknown>): string | undefined {
  if (answer !== undefined) return describe(answer as never);
  return isRefusal(code) && !symptom ? refusalText(code) : undefined;
}

/** The listing that is about the subject, or failing that all of them. */
function warmingFor(subject: string, { known }: Inspection): Request[] {
  const requests = [
    ...known.inventory.subtrees.map(traverseRequest),
    ...[...known.listings.keys()].map((indom: number): Request => instanceRequest(indom)),
  ];
  const own = requests.filter((request: Request): boolean => isWithin(subject, request.subject));
  return own.length > 0 ? own : requests;
}

/**
 * A difference counts only if listing removes it, and it shows in a second fresh agent too: labels may hold the time,
 * and instances come and go.
 */
export function checkOrder(inspection: Inspection, rule: RuleName, questions: Question[]): void {
  if (!inspection.wants(rule) || questions.length === 0) return;
  const { inventory: { subtrees }, listings } = inspection.known;
  const differing = (some: Question[]): [Question, string][] => {
    inspection.freshen();
    const cold = some.map((question) =>
      [question, textOf(question, inspection.ask(question.request))] as [Question, string]
    );
    return cold.filter(([{ warm }, text]): boolean => text !== undefined && text !== warm);
  };
  const suspects = differing(questions);
  if (suspects.length === 0) return;
  for (const subtree of subtrees) traverse(inspection, subtree);
  for (const indom of listings.keys()) list(inspection, indom);
  const isSettled = (question: Question): boolean =>
    [1, 2].every(() => textOf(question, inspection.attempt(question.request)) === question.warm);
  const cured = suspects.map(([question]): Question => question).filter(isSettled);
  for (const [question, cold] of cured.length > 0 ? differing(cured) : []) {
    const { request, request: { subject }, warm } = question;
    const seen = `first it gave ${quote(cold, 100)}, and afterwards ${quote(warm, 100)}`;
    const steps = [request, ...warmingFor(subject, inspection), request];
    const shows = (replies: Reply<unknown>[], { steps: left }: Scenario): boolean =>
      [left[0], left.at(-1)!].every((step): boolean => isRequest(step) && step.command === request.command) &&
      textOf(question, replies[0]) === cold && textOf(question, replies.at(-1)!) === warm;
    const absence = { severity: "warning", cause: `${rule} ${NO_LABELS}` } as const;
    inspection.report(rule, subject, seen, steps, {
      ...cold === NO_LABELS && absence,
      ...steps.length > 3 && { shows },
    });
  }
}

/** The first listings came before any fetch. One that was empty counts if a fetch is what fills it in a fresh agent. */
export function checkFirstListings(inspection: Inspection): void {
  const { known, state } = inspection;
  const suspects = [...known.indoms].flatMap(([indom, users]) => {
    const user = users.find((metric): boolean => known.fetchable.get(metric)?.[0] !== undefined);
    const steps = user && [instanceRequest(indom), fetchRequest([user])] as const;
    return steps && known.listings.get(indom)?.count === 0 && !steps.some((each) => state.avoids(each)) ? [steps] : [];
  });
  if (suspects.length === 0 || !inspection.wants("order-instances")) return;
  inspection.freshen();
  inspection.agents.run();
  sleep(WARMING_MS);
  const countIn = (listing: Request<Instance[]>): number | undefined => inspection.ask(listing).answer?.length;
  for (const [listing, fetch] of suspects.filter(([listing]): boolean => countIn(listing) === 0)) {
    inspection.ask(fetch);
    const count = countIn(listing);
    if (!count) continue;
    const seen = `first it was empty, and after a fetch it had ${plural(count, "instance")}`;
    inspection.report("order-instances", listing.subject, seen, [listing, fetch, listing]);
  }
}

function questionsFrom<Answer>(
  inspection: Inspection,
  requests: Request<Answer>[],
  describe: (answer: Answer) => string,
): Question[] {
  return requests.filter((request): boolean => !inspection.state.avoids(request)).flatMap((request): Question[] => {
    const { answer } = inspection.ask(request);
    return answer === undefined ? [] : [{ request, describe, warm: describe(answer) }];
  });
}

/** Asks again, since the first descriptors were read before any instances had been listed. */
export function warmDescriptors(inspection: Inspection): Question[] {
  return questionsFrom(inspection, inspection.known.metrics.map(descRequest), descText);
}

export function warmLabels(inspection: Inspection): Question[] {
  const questions = questionsFrom(inspection, labelRequests(inspection), labelsText);
  return questions.map((question: Question): Question => ({
    ...question,
    request: asFirstRequest(inspection, question.request),
  }));
}
