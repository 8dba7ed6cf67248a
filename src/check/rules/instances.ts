import { shortName } from "../../agent/agent.ts";
import { ErrorCode, NO_INSTANCE } from "../../codec/constants.ts";
import { formatIndom } from "../../codec/format.ts";
import type { Instance } from "../../codec/pdu.ts";
import type { Connection } from "../../connection/connection.ts";
import { quote } from "../../output/escape.ts";
import { type Described, type Inspection, operandOf, refusalText } from "../inspection.ts";
import { isExcuse, type Reply, type Step } from "../prober.ts";
import { defineRules } from "../rule.ts";
import { ownIndoms } from "./descriptors.ts";

/** A large domain is sampled: this many lookups at least, and more while the time lasts. */
const LOOKUPS = { fewest: 8, milliseconds: 500 };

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
    requires: "A lookup by name or by identifier must agree with the listing",
    source: "pmdaInstance(3), pmLookupInDom(3), pmNameInDom(3)",
    fix: "Answer all three forms of the request from one table, or leave them to pmdaInstance.",
  },
});

export function listingStep(indom: number): Step {
  return { subject: `indom ${formatIndom(indom)}`, command: `instance ${formatIndom(indom)}` };
}

export function list(inspection: Inspection, indom: number): Reply<Instance[]> {
  return inspection.ask(listingStep(indom), (agent) => agent.instance(indom));
}

/** Those of `suspects` that the domain has never shown. It is listed twice, as it may change with each request. */
export function unlisted(inspection: Inspection, indom: number, suspects: number[]): number[] {
  const known = inspection.listings.get(indom);
  const isStranger = (inst: number): boolean => known?.has(inst) === false;
  for (let round = 0; round < 2 && suspects.some(isStranger); round++) {
    for (const { inst } of list(inspection, indom).answer ?? []) known!.add(inst);
  }
  return suspects.filter(isStranger);
}

/** Returns the instances that are fit to be looked up. */
function checkListing(inspection: Inspection, indom: number, instances: Instance[]): Instance[] {
  const { subject, command } = listingStep(indom);
  const unfit = new Set<Instance>();
  const shown = ({ inst, name }: Instance): string => `${inst} ${quote(name)}`;
  for (const instance of instances.filter(({ inst, name }): boolean => inst === NO_INSTANCE || name === "")) {
    inspection.report(INSTANCE_RULES["instance-invalid"], subject, `the listing has ${shown(instance)}`, [command]);
    unfit.add(instance);
  }
  const keys = [["instance-duplicate-id", ({ inst }: Instance) => inst], [
    "instance-duplicate-name",
    shortName,
  ]] as const;
  for (const [rule, keyOf] of keys) {
    for (const twins of Map.groupBy(instances, (instance): unknown => keyOf(instance)).values()) {
      if (twins.length === 1) continue;
      inspection.report(
        INSTANCE_RULES[rule],
        subject,
        `the listing has ${twins.slice(0, 2).map(shown).join(" and ")}`,
        [command],
      );
      for (const twin of twins) unfit.add(twin);
    }
  }
  return instances.filter((instance: Instance): boolean => !unfit.has(instance));
}

/** Returns false once the lookups of this domain have been found wrong. */
function checkLookup(inspection: Inspection, indom: number, instance: Instance, isByName: boolean): boolean {
  const { inst, name } = instance;
  const listing = listingStep(indom);
  const wanted = isByName ? name : inst;
  const operand = !isByName ? inst >>> 0 : name.includes('"') ? `'${name}'` : `"${name}"`;
  const step = { ...listing, command: `${listing.command} ${operand}` };
  const lookUp = (agent: Connection) => agent.instance(indom, wanted);
  const disagreement = ({ answer, code }: Reply<Instance[]>): string | undefined => {
    if (!answer) return code === undefined || isExcuse(code) ? undefined : refusalText(code);
    if (answer.length !== 1) return `${answer.length} instances`;
    return isByName
      ? (answer[0].inst === inst ? undefined : `${answer[0].inst}`)
      : answer[0].name === name
      ? undefined
      : quote(answer[0].name);
  };
  const reply = inspection.ask(step, lookUp);
  const seen = disagreement(reply);
  if (reply.incident) return false;
  if (seen === undefined) return true;
  const isStillListed = (): boolean =>
    list(inspection, indom).answer?.some((each) => each.inst === inst && each.name === name) ?? false;
  const isConfirmed = isStillListed() && isStillListed() && disagreement(inspection.ask(step, lookUp)) !== undefined &&
    isStillListed();
  if (!isConfirmed) return true;
  const message = `the listing has ${inst} ${quote(name)}, and looking up ${
    isByName ? "the name" : "the identifier"
  } gave ${seen}`;
  inspection.report(INSTANCE_RULES["instance-lookup"], listing.subject, message, [listing.command, step.command]);
  return false;
}

/** The ends first, and then ever finer steps between them. */
function* spreadOver<Item>(items: Item[]): Generator<Item> {
  const last = items.length - 1;
  if (last > 0) yield items[last];
  if (last >= 0) yield items[0];
  for (let stride = 2 ** Math.ceil(Math.log2(items.length)); stride > 1; stride /= 2) {
    for (let index = stride / 2; index < last; index += stride) yield items[index];
  }
}

function checkIndom(inspection: Inspection, indom: number, [user]: Described[]): void {
  const { answer: instances, code } = list(inspection, indom);
  const { subject, command } = listingStep(indom);
  if (code !== undefined && !isExcuse(code)) {
    const seen = `${user.name} names it, and listing it gave ${refusalText(code)}`;
    // A failure to read the source of the instances is the machine's fault as likely as the agent's.
    inspection.report(
      INSTANCE_RULES["indom-missing"],
      subject,
      seen,
      [`desc ${operandOf(user)}`, command],
      code === ErrorCode.INDOM ? "error" : "warning",
    );
  }
  if (!instances) return;
  inspection.listings.set(indom, new Set(instances.map(({ inst }): number => inst)));
  const deadline = performance.now() + LOOKUPS.milliseconds;
  let done = 0;
  for (const instance of spreadOver(checkListing(inspection, indom, instances))) {
    if (++done > LOOKUPS.fewest && performance.now() > deadline) break;
    if (!checkLookup(inspection, indom, instance, false) || !checkLookup(inspection, indom, instance, true)) break;
  }
}

export function checkInstances(inspection: Inspection): void {
  for (const [indom, users] of ownIndoms(inspection)) checkIndom(inspection, indom, users);
}
