// The rules of `check` that one reply can break, whatever the agent has read. An error code breaks none.
import { isInProfile } from "../agent/agent.ts";
import type { Request } from "../check/requests.ts";
import type { Flaw } from "../findings/rule.ts";
import { flawsInDesc } from "../check/rules/descriptors.ts";
import { flawsInListing, INSTANCE_RULES } from "../check/rules/instances.ts";
import { flawInLabels, LABEL_RULES } from "../check/rules/labels.ts";
import { RESULT_RULES } from "../check/rules/results.ts";
import { flawsInValues, VALUE_RULES } from "../check/rules/values.ts";
import type { Reply } from "../check/trial.ts";
import { NO_INDOM } from "../codec/constants.ts";
import { formatIndom, formatPmid } from "../codec/format.ts";
import { clusterOf } from "../codec/identifiers.ts";
import type { Desc, Instance, LabelSet, ValueSet } from "../codec/pdu.ts";
import type { Anatomy } from "./briefing.ts";
import { type Fault, vagueCause } from "./faults.ts";

/** Without a cause, it is the source. */
type Judgement = [...Flaw, cause?: string];

const DUPLICATES = [VALUE_RULES["value-duplicate"], INSTANCE_RULES["instance-duplicate-id"]];

function* judgeValues(sets: ValueSet[], { pmids = [], profile }: Request, { metrics }: Anatomy): Generator<Judgement> {
  if (sets.length !== pmids.length || sets.some(({ pmid }, index: number): boolean => pmid !== pmids[index])) {
    const rule = RESULT_RULES["result-metrics"];
    const given = sets.slice(0, 8).map(({ pmid }): string => formatPmid(pmid)).join(" ") || "nothing";
    return yield [rule, `it gave ${given}`, rule.name];
  }
  for (const set of sets) {
    const desc = metrics.get(set.pmid)?.desc;
    if (!desc || set.values.length === 0) continue;
    for (const [rule, seen] of flawsInValues(set, desc)) {
      const subject = `indom ${formatIndom(desc.indom)}`;
      yield [
        rule,
        seen,
        DUPLICATES.includes(rule) ? `duplicates in ${subject}` : `${rule.name} ${clusterOf(set.pmid)}`,
      ];
    }
    if (desc.indom === NO_INDOM || !profile?.indoms.length) continue;
    const isWanted = isInProfile(profile, desc.indom);
    const unwanted = set.values.find(({ inst }): boolean => !isWanted(inst));
    const rule = RESULT_RULES["profile-ignored"];
    if (unwanted) yield [rule, `instance ${unwanted.inst} came all the same`, rule.name];
  }
}

function* judgeListing(instances: Instance[], { subject }: Request): Generator<Judgement> {
  for (const [rule, seen] of flawsInListing(instances)) {
    yield [rule, seen, DUPLICATES.includes(rule) ? `duplicates in ${subject}` : `${rule.name} ${subject}`];
  }
}

function* judgeLabels(sets: LabelSet[], { kind, subject }: Request, log: string[]): Generator<Judgement> {
  const given = sets.filter(({ error }): boolean => !error);
  const flaw = flawInLabels(given, log);
  if (flaw) yield flaw;
  const seen = new Set<number>();
  const repeated = given.find(({ inst, labels }): boolean => labels.length > 0 && seen.size === seen.add(inst).size);
  if (!repeated || kind !== "label instances") return;
  yield [LABEL_RULES["label-duplicate-instance"], `instance ${repeated.inst} has several`, `duplicates in ${subject}`];
}

/** The reply to a lookup has only the half that was asked for. */
export function isListing({ kind, subject, command }: Request): boolean {
  return kind === "instance" && command === subject.replace("indom", kind);
}

function judge(request: Request, { answer, log }: Reply<unknown>, anatomy: Anatomy): Iterable<Judgement> {
  const { kind, pmids } = request;
  if (kind.startsWith("label")) return judgeLabels(answer as LabelSet[] ?? [], request, log);
  if (answer === undefined) return [];
  if (kind === "fetch") return judgeValues(answer as ValueSet[], request, anatomy);
  if (isListing(request)) {
    return judgeListing(answer as Instance[], request);
  }
  if (kind !== "desc" || !anatomy.metrics.has(pmids![0])) return [];
  return [...flawsInDesc(answer as Desc, pmids![0])].map(([rule, seen]): Judgement => [rule, seen, rule.name]);
}

export function faultsInReply(request: Request, reply: Reply<unknown>, anatomy: Anatomy, source?: string): Fault[] {
  return [...judge(request, reply, anatomy)].map(([rule, seen, cause]): Fault => ({
    rule,
    seen,
    request,
    ...cause ? { cause } : vagueCause(rule, source),
  }));
}
