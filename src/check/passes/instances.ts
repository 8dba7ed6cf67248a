import { shortName } from "../../agent/agent.ts";
import { ErrorCode } from "../../codec/constants.ts";
import type { Instance } from "../../codec/pdu.ts";
import type { Described } from "../../harness/agent_model.ts";
import { isRefusal, refusalText } from "../../harness/error_codes.ts";
import type { Reply } from "../../harness/readiness.ts";
import { descRequest, instanceRequest } from "../../harness/requests.ts";
import { quote } from "../../output/escape.ts";
import { flawsInListing, instanceText, listingCause } from "../../rules/instances.ts";
import { sampleOf } from "../../system/lists.ts";
import type { Inspection } from "../inspection.ts";

/** A large domain is sampled. The time is a guard against an agent that reads all its sources for each lookup. */
const LOOKUPS = { most: 64, inAllDomains: 512, fewest: 8, milliseconds: 5000, repeated: 2 };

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
  if (reply.symptom || seen === undefined) return !reply.symptom;
  const isStillListed = (): boolean =>
    list(inspection, indom).answer?.some(({ inst, name }) => inst === instance.inst && name === instance.name) ?? false;
  const isConfirmed = isStillListed() && isStillListed() &&
    disagreement(inspection.askAgain(request), instance, form) !== undefined && isStillListed() && isStillListed();
  if (!isConfirmed) return true;
  const message = `the listing has ${instanceText(instance)}, and looking up ${form} gave ${seen}`;
  inspection.report("instance-lookup", request.subject, message, [request], { context: [instanceRequest(indom)] });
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
  const { answer: instances = [], code, symptom } = list(inspection, indom);
  const request = instanceRequest(indom);
  const { subject } = request;
  if (isRefusal(code) && !symptom) {
    const seen = `${user.name} names it, and listing it gave ${refusalText(code)}`;
    // A failure to read the source of the instances is the machine's fault as likely as the agent's.
    const severity = code === ErrorCode.INDOM ? "error" : "warning";
    inspection.report("indom-missing", subject, seen, [descRequest(user), request], { severity });
  }
  const flaws = [...flawsInListing(instances)];
  for (const [rule, seen] of flaws) {
    inspection.report(rule, subject, seen, [request], { cause: listingCause(rule, indom) });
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
