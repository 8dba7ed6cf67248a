// The rules that a reply can break whatever the agent has read. An error code breaks none.
import { LabelLevel } from "../codec/constants.ts";
import { clusterOf } from "../codec/identifiers.ts";
import type { Desc, Instance, LabelSet, ValueSet } from "../codec/pdu.ts";
import type { AgentModel, Described } from "../harness/agent_model.ts";
import type { AgentRun } from "../harness/agent_run.ts";
import type { Judge } from "../harness/player.ts";
import type { Reply } from "../harness/readiness.ts";
import { descRequest, type Request } from "../harness/requests.ts";
import { isRequest } from "../harness/scenario.ts";
import type { Symptom } from "../harness/symptoms/symptom.ts";
import { flawsInDesc } from "./descriptors.ts";
import { duplicatesCause, flawsInListing, listingCause } from "./instances.ts";
import { flawInLabelOwners, flawInLabels } from "./labels.ts";
import { Membership } from "./membership.ts";
import type { Flaw } from "./table.ts";
import { flawBelowZero, lacksOnlyRows } from "./underflow.ts";
import { flawInResult, flawsInValues, flawUnderProfile } from "./values.ts";

/** Without a cause, it is the source that was damaged. */
type Verdict = [...Flaw, cause?: string];

function* judgeValues(sets: ValueSet[], request: Request, { described }: AgentModel): Generator<Verdict> {
  const disorder = flawInResult(sets, request.pmids!);
  if (disorder) return yield [...disorder, disorder[0]];
  for (const set of sets) {
    const desc = described.get(set.pmid)?.desc;
    if (!desc || set.values.length === 0) continue;
    for (const [rule, seen] of flawsInValues(set, desc)) {
      yield [rule, seen, rule === "value-duplicate" ? duplicatesCause(desc.indom) : `${rule} ${clusterOf(set.pmid)}`];
    }
    const unwanted = request.profile && flawUnderProfile(set, desc, request.profile);
    if (unwanted) yield [...unwanted, unwanted[0]];
  }
}

function* judgeLabels(sets: LabelSet[], ident: number, level: number, log: string[]): Generator<Verdict> {
  const given = sets.filter(({ error }): boolean => !error);
  const flaw = flawInLabels(given, log);
  if (flaw) yield flaw;
  const repeat = level === LabelLevel.INSTANCES && flawInLabelOwners(given);
  if (repeat) yield [...repeat, duplicatesCause(ident)];
}

function verdictsOn(request: Request, { answer, log }: Reply<unknown>, model: AgentModel): Iterable<Verdict> {
  const { call } = request;
  if (call.method === "label") return judgeLabels(answer as LabelSet[] ?? [], call.ident, call.level, log);
  if (answer === undefined) return [];
  if (call.method === "fetch") return judgeValues(answer as ValueSet[], request, model);
  // An agent may keep a private table in the cache of a domain that no metric has.
  if (call.method === "instance" && call.wanted === undefined && model.listings.has(call.indom)) {
    return flawsInListing(answer as Instance[]).map((
      [rule, seen],
    ): Verdict => [rule, seen, listingCause(rule, call.indom)]);
  }
  if (call.method !== "desc" || !model.described.has(call.pmid)) return [];
  return flawsInDesc(answer as Desc, call.pmid).map(([rule, seen]): Verdict => [rule, seen, rule]);
}

function* judgeSigns(sets: ValueSet[], run: AgentRun, { described, huge = new Set() }: AgentModel): Generator<Verdict> {
  for (const set of sets) {
    const metric = described.get(set.pmid);
    const flaw = metric && flawBelowZero(set, metric, huge);
    // A copy that runs many cases only raises the suspicion. One that confirms it has exact feeds.
    if (flaw && lacksOnlyRows(run.scenario, run.inputs?.isExact === true)) yield [...flaw, `${flaw[0]} ${set.pmid}`];
  }
}

/** Other input may give the PMID of a dynamic metric another meaning. */
function hasOtherDescriptors(run: AgentRun, { described }: AgentModel): boolean {
  const { pmids = [] } = run.scenario.steps.filter(isRequest).findLast(({ kind }): boolean => kind === "fetch") ?? {};
  const dynamic = pmids.flatMap((pmid: number) => described.get(pmid) ?? []).filter(({ isDynamic }) => isDynamic);
  return dynamic.some((metric: Described): boolean => {
    const { answer } = run.isOver ? {} : run.ask(descRequest(metric));
    return answer !== undefined && (answer.type !== metric.desc.type || answer.indom !== metric.desc.indom);
  });
}

export function replyJudge(run: AgentRun, model: AgentModel): Judge {
  const membership = new Membership(model);
  const restsOnDescriptor = ({ rule }: Symptom): boolean => rule.startsWith("value-");
  return (request: Request, reply: Reply<unknown>): Symptom[] => {
    // What was fetched before a change of input says nothing of the next listing.
    if (run.scenario.steps.at(-2)?.kind === "feed") membership.forgetValues();
    const sets = request.call.method === "fetch" ? reply.answer as ValueSet[] ?? [] : [];
    const verdicts = [...verdictsOn(request, reply, model), ...judgeSigns(sets, run, model)];
    const symptoms = [
      ...verdicts.map(([rule, seen, cause]): Symptom => ({ rule, seen, cause, request })),
      ...membership.symptomsIn(request, reply.answer),
    ];
    const isVoid = run.inputs?.isExact && symptoms.some(restsOnDescriptor) && hasOtherDescriptors(run, model);
    return isVoid ? symptoms.filter((symptom: Symptom): boolean => !restsOnDescriptor(symptom)) : symptoms;
  };
}
