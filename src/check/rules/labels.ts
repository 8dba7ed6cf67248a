import { LabelLevel } from "../../codec/constants.ts";
import { formatIndom, formatPmid } from "../../codec/format.ts";
import { clusterOf, domainOf, makePmid } from "../../codec/identifiers.ts";
import type { LabelSet } from "../../codec/pdu.ts";
import { hasEscapedBytes } from "../../codec/text.ts";
import type { Connection } from "../../connection/connection.ts";
import { quote } from "../../output/escape.ts";
import { formatCluster } from "../../transports/requests.ts";
import { type Inspection, operandOf, refusalText, WHOLE_PROFILE } from "../inspection.ts";
import { narrowToInstance } from "../narrowing.ts";
import type { Step } from "../prober.ts";
import { defineRules, type Rule } from "../rule.ts";
import { ownIndoms } from "./descriptors.ts";
import { listingStep, unlisted } from "./instances.ts";

const LABEL_NAME = /^[A-Za-z]\w*(\.[A-Za-z]\w*)*$/;
/** EINVAL and E2BIG, with which pmdaAddLabels refuses a text. */
const PARSER_ERRORS = [-22, -7];

export const LABEL_RULES = defineRules({
  "label-json": {
    severity: "error",
    requires: "A label set must be a valid JSON object",
    source: "pmLookupLabels(3), pmdaLabel(3)",
    fix: "Quote and escape the strings that go into pmdaAddLabels.",
  },
  "label-name": {
    severity: "error",
    requires: "A label's name must be a letter and then letters, digits or underscores, and unique in its set",
    source: "pmLookupLabels(3)",
    fix: "Replace the other characters with underscores.",
  },
  "label-instance": {
    severity: "error",
    requires: "Instance labels must belong to an instance of the domain",
    source: "pmdaLabel(3), pmGetInstancesLabels(3)",
    fix: "Set each set's inst to the instance's identifier, not to its position.",
  },
  "label-duplicate-instance": {
    severity: "error",
    requires: "An instance must have at most one label set",
    source: "pmdaLabel(3), pmGetInstancesLabels(3)",
    fix: "Set each set's inst, or use pmdaSetLabelCallBack and leave the walk to pmdaLabel.",
  },
});

export interface LabelRequest extends Step {
  ident: number;
  level: number;
}

/** Instances first, as they are the likeliest to depend on what was asked before. */
export function labelRequests(inspection: Inspection): LabelRequest[] {
  const { described, inventory: { domain = 0, isWhole } } = inspection;
  const indoms = [...ownIndoms(inspection).keys()];
  const clusters = new Set(described.map(({ pmid }): number => makePmid(domainOf(pmid), clusterOf(pmid), 0)));
  const request = (level: keyof typeof LabelLevel, ident: number, operand: string, subject: string): LabelRequest => ({
    subject,
    command: `label ${level.toLowerCase()} ${operand}`.trimEnd(),
    ident,
    level: LabelLevel[level],
  });
  const ofIndom = (level: "INSTANCES" | "INDOM", indom: number) =>
    request(level, indom, formatIndom(indom), listingStep(indom).subject);
  return [
    ...indoms.map((indom: number): LabelRequest => ({ ...ofIndom("INSTANCES", indom), profile: WHOLE_PROFILE })),
    ...indoms.map((indom: number): LabelRequest => ofIndom("INDOM", indom)),
    // By PMID, as looking a dynamic name up is a request of its own.
    ...described.map(({ name, pmid, isDynamic }) => request("ITEM", pmid, isDynamic ? formatPmid(pmid) : name, name)),
    ...[...clusters].map((cluster) =>
      request("CLUSTER", cluster, formatCluster(cluster), `cluster ${formatCluster(cluster)}`)
    ),
    ...isWhole ? [request("DOMAIN", domain, "", `domain ${domain}`), request("CONTEXT", -1, "", "context")] : [],
  ];
}

function parsedObject(json: string): object | undefined {
  try {
    const value = JSON.parse(json);
    return typeof value === "object" && !Array.isArray(value) && !hasEscapedBytes(json)
      ? value ?? undefined
      : undefined;
  } catch {
    return undefined;
  }
}

function flawIn({ error, json, labels }: LabelSet): [Rule, string] | undefined {
  if (error) {
    return PARSER_ERRORS.includes(error)
      ? [LABEL_RULES["label-json"], `a set has the error ${refusalText(error)}`]
      : undefined;
  }
  if (json === "" && labels.length === 0) return undefined;
  const parsed = parsedObject(json.replace(/\0$/, ""));
  const names = labels.map(({ name }): string => name);
  if (!parsed) return [LABEL_RULES["label-json"], `one is ${quote(json)}`];
  const invalid = [...names, ...Object.keys(parsed)].find((name: string): boolean => !LABEL_NAME.test(name));
  if (invalid !== undefined) return [LABEL_RULES["label-name"], `one is ${quote(invalid)}`];
  // The members of two nested objects may share a name.
  const repeated = names.find((name, index) =>
    names.indexOf(name) < index && Object.values(parsed).every((value) => typeof value !== "object")
  );
  return repeated === undefined ? undefined : [LABEL_RULES["label-name"], `${quote(repeated)} comes twice`];
}

function labelledInstances(sets: LabelSet[] = []): number[] {
  return sets.filter(({ labels }): boolean => labels.length > 0).map(({ inst }): number => inst);
}

function checkOwners(inspection: Inspection, request: LabelRequest, sets: LabelSet[]): void {
  const { subject, command, ident, level } = request;
  const owners = labelledInstances(sets);
  const seen = new Set<number>();
  const repeated = owners.find((inst: number): boolean => seen.size === seen.add(inst).size);
  if (repeated !== undefined) {
    inspection.report(LABEL_RULES["label-duplicate-instance"], subject, `instance ${repeated} has several`, [command]);
  }
  const strangers = unlisted(inspection, ident, owners);
  if (strangers.length === 0) return;
  const again = labelledInstances(inspection.ask(request, (agent) => agent.label(ident, level)).answer);
  const [stranger] = unlisted(inspection, ident, strangers.filter((inst: number): boolean => again.includes(inst)));
  if (stranger === undefined) return;
  inspection.report(LABEL_RULES["label-instance"], subject, `${stranger} has labels and is not listed`, [
    listingStep(ident).command,
    command,
  ]);
}

export function checkLabels(inspection: Inspection): void {
  const users = ownIndoms(inspection);
  for (const request of labelRequests(inspection)) {
    const { subject, command, ident, level } = request;
    const ask = (agent: Connection): LabelSet[] => agent.label(ident, level);
    const isOfInstances = level === LabelLevel.INSTANCES;
    // `label` sends a DSO no profile, but `fetch` does.
    const prelude = isOfInstances && inspection.prober.agent().isDso
      ? [`fetch ${operandOf(users.get(ident)![0])}`]
      : [];
    const { answer, code } = inspection.ask(
      request,
      ask,
      (incident) =>
        isOfInstances && narrowToInstance(inspection, { step: request, indom: ident, incident, prelude }, ask),
    );
    for (const set of answer ?? [{ inst: -1, error: code, json: "", labels: [] }]) {
      const flaw = flawIn(set);
      // Only the PDU shows the JSON as it came.
      if (flaw) {
        inspection.report(
          flaw[0],
          subject,
          flaw[1],
          flaw[0].name === "label-json" ? ["debug pdu", command] : [command],
        );
      }
    }
    if (answer && isOfInstances) checkOwners(inspection, request, answer);
    if (answer) inspection.labels.set(command, answer);
  }
}
