// Requests for what the agent does not have. pmcd passes on whatever a client asks within the agent's domain.
import { LabelLevel, TextKind } from "../../codec/constants.ts";
import { formatIndom, formatPmid } from "../../codec/format.ts";
import { clusterOf, makeIndom, makePmid, MAX_ITEM } from "../../codec/identifiers.ts";
import { quote } from "../../output/escape.ts";
import { type Inspection, WHOLE_PROFILE } from "../inspection.ts";
import { defineRules } from "../rule.ts";
import { askForTexts } from "./help.ts";
import { listingStep } from "./instances.ts";

/** Far from the numbers that agents use, as a namespace need not name every metric. */
const UNUSED = { cluster: 3989, item: 1019, serial: 3999979, inst: 2147480021, name: "dbpmda_no_such_name" };
const PROBED_CLUSTERS = 8;

export const UNKNOWN_RULES = defineRules({
  "unknown-pmid": {
    severity: "error",
    requires: "An unknown PMID must be refused",
    source: "pmdaDesc(3), pmdaFetch(3)",
    fix: "Compare both the cluster and the item, and return PM_ERR_PMID by default.",
  },
  "unknown-indom": {
    severity: "error",
    requires: "An unknown instance domain must be refused",
    source: "pmdaInstance(3)",
    fix: "Return PM_ERR_INDOM by default.",
  },
  "unknown-instance": {
    severity: "error",
    requires: "An unknown instance must be refused",
    source: "pmdaInstance(3), pmLookupInDom(3)",
    fix: "Return PM_ERR_INST when the search finds nothing.",
  },
  "unknown-name": {
    severity: "error",
    requires: "An unknown dynamic name must be refused",
    source: "pmdaPMID(3), pmdaChildren(3)",
    fix: "Compare whole names, not their beginnings, and return PM_ERR_NAME by default.",
  },
});

function checkPmid(inspection: Inspection, pmid: number): void {
  const dotted = formatPmid(pmid);
  const subject = `unknown PMID ${dotted}`;
  const step = (verb: string) => ({ subject, command: `${verb} ${dotted}` });
  const report = (verb: string, seen: string): void =>
    inspection.report(UNKNOWN_RULES["unknown-pmid"], subject, seen, [step(verb).command]);
  if (inspection.ask(step("desc"), (agent) => agent.desc(pmid)).answer) report("desc", "it has a descriptor");
  const { answer } = inspection.ask({ ...step("fetch"), profile: WHOLE_PROFILE }, (agent) => agent.fetch([pmid]));
  if (answer?.[0]?.values.length) report("fetch", "it has a value");
  askForTexts(inspection, step("text"), pmid, TextKind.PMID);
  inspection.ask(step("label item"), (agent) => agent.label(pmid, LabelLevel.ITEM));
  if (inspection.inventory.subtrees.length === 0) return;
  const [name] = inspection.ask(step("name"), (agent) => agent.name(pmid)).answer ?? [];
  if (name !== undefined) report("name", `it has the name ${quote(name)}`);
}

function checkIndom(inspection: Inspection, indom: number): void {
  const dotted = formatIndom(indom);
  const subject = `unknown indom ${dotted}`;
  const step = (verb: string) => ({ subject, command: `${verb} ${dotted}` });
  const { answer } = inspection.ask(step("instance"), (agent) => agent.instance(indom));
  if (answer) {
    inspection.report(UNKNOWN_RULES["unknown-indom"], subject, `it has a listing of ${answer.length}`, [
      step("instance").command,
    ]);
  }
  askForTexts(inspection, step("text indom"), indom, TextKind.INDOM);
  inspection.ask(step("label indom"), (agent) => agent.label(indom, LabelLevel.INDOM));
  inspection.ask(
    { ...step("label instances"), profile: WHOLE_PROFILE },
    (agent) => agent.label(indom, LabelLevel.INSTANCES),
  );
}

function checkInstancesOf(inspection: Inspection, indom: number): void {
  const listing = listingStep(indom);
  for (const wanted of [UNUSED.inst, UNUSED.name]) {
    const command = `${listing.command} ${wanted}`;
    const { answer } = inspection.ask({ ...listing, command }, (agent) => agent.instance(indom, wanted));
    if (answer?.length) {
      inspection.report(UNKNOWN_RULES["unknown-instance"], listing.subject, `looking up ${wanted} succeeded`, [
        command,
      ]);
    }
  }
}

function checkNameUnder(inspection: Inspection, subtree: string): void {
  const name = `${subtree}.${UNUSED.name}`.replace(/^\./, "");
  for (const verb of ["pmid", "children", "traverse"] as const) {
    const command = `${verb} ${name}`;
    const { answer } = inspection.ask({ subject: name, command }, (agent) => agent[verb](name));
    if (typeof answer === "number" || answer?.length) {
      inspection.report(UNKNOWN_RULES["unknown-name"], name, `${verb} answered for it`, [command]);
    }
  }
}

export function checkUnknowns(inspection: Inspection): void {
  const { inventory: { domain, metrics, subtrees, isWhole }, described, listings, sound } = inspection;
  const known = new Set(sound.keys());
  for (const indom of listings.keys()) checkInstancesOf(inspection, indom);
  for (const subtree of subtrees) checkNameUnder(inspection, subtree);
  if (isWhole && domain !== undefined) {
    const clusters = [...new Set(described.map(({ pmid }): number => clusterOf(pmid)))].slice(0, PROBED_CLUSTERS);
    const pmids = [
      makePmid(domain, UNUSED.cluster, (described[0]?.pmid ?? 0) & MAX_ITEM),
      ...clusters.map((cluster) => makePmid(domain, cluster, UNUSED.item)),
    ];
    for (const pmid of pmids) if (!metrics.some((metric): boolean => metric.pmid === pmid)) checkPmid(inspection, pmid);
    checkIndom(inspection, makeIndom(domain, UNUSED.serial));
  }
  // An agent logs each of these, and would fill its log if they were repeated.
  for (const command of sound.keys()) if (!known.has(command)) sound.delete(command);
}
