import { shortName } from "../../agent/agent.ts";
import { ErrorCode, NO_INSTANCE } from "../../codec/constants.ts";
import type { Instance } from "../../codec/pdu.ts";
import { quote } from "../../output/escape.ts";
import { isRefusal, refusalText } from "../codes.ts";
import type { Inspection } from "../inspection.ts";
import type { Described } from "../knowledge.ts";
import { directOperandOf, instanceRequest } from "../requests.ts";
import { defineRules, type Flaw } from "../../findings/rule.ts";
import { sampleOf } from "../shrinking.ts";
import type { Reply } from "../trial.ts";

/** A large domain is sampled. The time is a guard against an agent that reads all its sources for each lookup. */
const LOOKUPS = { most: 64, inAllDomains: 512, fewest: 8, milliseconds: 5000, repeated: 2 };

export const INSTANCE_RULES = defineRules({
  "indom-missing": {
    severity: "error",
    requires: "An instance domain that a descriptor names must exist",
    source: "pmdaInstance(3), pmGetInDom(3)",
    fix: "Add it to the indom table, or create its cache at start-up. An empty domain is legal; an unknown one is not.",
  },
  "instance-invalid": {
    severity: "error",
    requires: "An instance must have a name, and an identifier other than PM_IN_NULL",
    source: "pmdaCache(3)",
    fix: "Skip an entry without a name when the domain is refreshed.",
  },
  "instance-duplicate-id": {
    severity: "error",
    requires: "Instance identifiers must be unique",
    source: "pmdaCache(3), PMDA(3)",
    fix: "Let pmdaCacheStore assign the identifiers.",
  },
  "instance-duplicate-name": {
    severity: "error",
    requires: "Instance names must be unique up to the first space",
    source: "pmdaCache(3), pmLookupInDom(3)",
    fix: "Put what tells the instances apart first, or replace the spaces.",
  },
  "instance-lookup": {
    severity: "error",
    requires: "A lookup by name, by its first word or by identifier must agree with the listing",
    source: "pmdaInstance(3), pmLookupInDom(3), pmNameInDom(3)",
    fix: "Answer all three forms of the request from one table, or leave them to pmdaInstance.",
  },
});

/** A listing with two of a kind spoils its values and labels too. */
export function duplicatesCause(indom: number): string {
  return `duplicates in ${indom}`;
}

export function list(inspection: Inspection, indom: number): Reply<Instance[]> {
  const reply = inspection.askRepeatable(instanceRequest(indom));
  if (reply.answer) inspection.known.noteListing(indom, reply.answer);
  return reply;
}

/** Those of `suspects` that the domain has never shown. It is listed twice, as it may change with each request. */
export function unlisted(inspection: Inspection, indom: number, suspects: number[]): number[] {
  const listing = inspection.known.listings.get(indom);
  const isStranger = (inst: number): boolean => listing?.seen.has(inst) === false;
  for (let round = 0; round < 2 && suspects.some(isStranger); round++) list(inspection, indom);
  // Every fresh agent may meet the same passing instance.
  return inspection.isCold && listing?.isChanging ? [] : suspects.filter(isStranger);
}

function shown({ inst, name }: Instance): string {
  return `${inst} ${quote(name)}`;
}

/** Each with the instances that it is about. */
export function* flawsInListing(instances: Instance[]): Generator<[...Flaw, Instance[]]> {
  const invalid = instances.filter(({ inst, name }): boolean => inst === NO_INSTANCE || name === "");
  if (invalid.length > 0) yield [INSTANCE_RULES["instance-invalid"], `the listing has ${shown(invalid[0])}`, invalid];
  const keys = { "instance-duplicate-id": ({ inst }: Instance): number => inst, "instance-duplicate-name": shortName };
  for (const rule of ["instance-duplicate-id", "instance-duplicate-name"] as const) {
    const groups = Map.groupBy(instances, (instance: Instance): unknown => keys[rule](instance));
    const twins = groups.size === instances.length
      ? []
      : [...groups.values()].filter(({ length }) => length > 1).flat();
    if (twins.length > 0) {
      yield [INSTANCE_RULES[rule], `the listing has ${shown(twins[0])} and ${shown(twins[1])}`, twins];
    }
  }
}

const LOOKUP_FORMS = {
  "the identifier": ({ inst }: Instance): number => inst,
  "the name": ({ name }: Instance): string => name,
  "its first word": shortName,
};

type LookupForm = keyof typeof LOOKUP_FORMS;

function disagreement(
  { answer, code }: Reply<Instance[]>,
  { inst, name }: Instance,
  form: LookupForm,
): string | undefined {
  if (!answer) return isRefusal(code) ? refusalText(code) : undefined;
  if (answer.length !== 1) return `${answer.length} instances`;
  if (form === "the identifier") return answer[0].name === name ? undefined : quote(answer[0].name);
  return answer[0].inst === inst ? undefined : `${answer[0].inst}`;
}

/** Returns false if the lookup was found wrong. */
function examineLookup(
  inspection: Inspection,
  indom: number,
  instance: Instance,
  form: LookupForm,
  isRepeated: boolean,
): boolean {
  const request = instanceRequest(indom, LOOKUP_FORMS[form](instance));
  const reply = isRepeated ? inspection.askRepeatable(request) : inspection.ask(request);
  const seen = disagreement(reply, instance, form);
  if (reply.incident || seen === undefined) return !reply.incident;
  const isStillListed = (): boolean =>
    list(inspection, indom).answer?.some(({ inst, name }) => inst === instance.inst && name === instance.name) ?? false;
  const isConfirmed = isStillListed() && isStillListed() &&
    disagreement(inspection.askAgain(request), instance, form) !== undefined && isStillListed() && isStillListed();
  if (!isConfirmed) return true;
  const message = `the listing has ${shown(instance)}, and looking up ${form} gave ${seen}`;
  const commands = [instanceRequest(indom).command, request.command];
  inspection.report(INSTANCE_RULES["instance-lookup"], request.subject, message, commands);
  return false;
}

function checkLookups(inspection: Inspection, indom: number, instances: Instance[]): void {
  const spaced = instances.filter(({ name }): boolean => name.indexOf(" ") > 0);
  const ends = [...spaced.slice(0, 1), ...instances.slice(-1)];
  const deadline = performance.now() + LOOKUPS.milliseconds;
  const share = Math.floor(LOOKUPS.inAllDomains / inspection.known.indoms.size);
  const count = Math.max(LOOKUPS.fewest, Math.min(LOOKUPS.most, share));
  let isSound = true;
  for (const [index, instance] of [...new Set([...ends, ...sampleOf(instances, count)])].entries()) {
    if (index >= LOOKUPS.fewest && performance.now() > deadline) return;
    for (const form of Object.keys(LOOKUP_FORMS) as LookupForm[]) {
      if (form === "its first word" && instance.name.indexOf(" ") <= 0) continue;
      const examination = (): void =>
        void (isSound = examineLookup(inspection, indom, instance, form, index < LOOKUPS.repeated));
      if (index < LOOKUPS.repeated) {
        inspection.examine(form === "the identifier" ? "lookup by id" : "lookup by name", examination);
      } else examination();
      if (!isSound) return;
    }
  }
}

/** Returns the instances that are fit to be looked up. */
function examineListing(inspection: Inspection, indom: number, user: Described): Instance[] {
  const { answer: instances = [], code, incident } = list(inspection, indom);
  const { subject, command } = instanceRequest(indom);
  if (isRefusal(code) && !incident) {
    const seen = `${user.name} names it, and listing it gave ${refusalText(code)}`;
    // A failure to read the source of the instances is the machine's fault as likely as the agent's.
    const severity = code === ErrorCode.INDOM ? "error" : "warning";
    inspection.report(INSTANCE_RULES["indom-missing"], subject, seen, [`desc ${directOperandOf(user)}`, command], {
      severity,
    });
  }
  const flaws = [...flawsInListing(instances)];
  for (const [rule, seen] of flaws) {
    const cause = rule === INSTANCE_RULES["instance-duplicate-id"] ? duplicatesCause(indom) : `${rule.name} ${indom}`;
    inspection.report(rule, subject, seen, [command], { cause });
  }
  const unfit = new Set(flaws.flatMap(([, , about]): Instance[] => about));
  return instances.filter((instance: Instance): boolean => !unfit.has(instance));
}

export function checkInstances(inspection: Inspection): void {
  for (const [indom, [user]] of inspection.known.indoms) {
    if (inspection.known.listings.has(indom)) continue;
    let instances: Instance[] = [];
    inspection.examine("instance", (): void => void (instances = examineListing(inspection, indom, user)));
    checkLookups(inspection, indom, instances);
  }
}
