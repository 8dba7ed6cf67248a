import { clusterOf, domainOf, makePmid } from "../../codec/identifiers.ts";
import type { LabelSet } from "../../codec/pdu.ts";
import { hasEscapedBytes } from "../../codec/text.ts";
import { quote } from "../../output/escape.ts";
import { refusalText } from "../codes.ts";
import { logQuotation } from "../incidents/log.ts";
import type { Inspection } from "../inspection.ts";
import type { Described } from "../knowledge.ts";
import { narrowToInstance } from "../narrowing.ts";
import { instanceRequest, itemLabelRequest, labelRequest, operandOf, type Request } from "../requests.ts";
import { defineRules, type Flaw } from "../../findings/rule.ts";
import { duplicatesCause, unlisted } from "./instances.ts";

const LABEL_NAME = /^[A-Za-z]\w*(\.[A-Za-z]\w*)*$/;
/** EINVAL and E2BIG, with which pmdaAddLabels refuses a text. */
const PARSER_ERRORS = [-22, -7];
/** How libpcp and libpcp_pmda log a text that they refuse. */
const REFUSED_TEXT = /pm(?:da)?AddLabels(?: failed)?: (\{.*\})/;
const JSON_TOKEN = /"(?:[^"\\]|\\.)*"\s*:?|[{}[\]]/g;

export const LABEL_RULES = defineRules({
  "label-json": {
    severity: "error",
    requires: "A label set must be a valid JSON object",
    source: "pmLookupLabels(3), pmdaLabel(3)",
    fix: "Quote and escape the strings that go into pmdaAddLabels.",
  },
  "label-name": {
    severity: "error",
    requires: "A label's name must be a letter and then letters, digits or underscores",
    source: "pmLookupLabels(3)",
    fix: "Replace the other characters with underscores.",
  },
  "label-duplicate-name": {
    severity: "error",
    requires: "A label's name must be unique in its set",
    source: "pmLookupLabels(3); pmdaAddLabels refuses such a text with EINVAL",
    fix: "Rename one of the two.",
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

export interface LabelRequest extends Request<LabelSet[]> {
  /** For the labels of instances. */
  indom?: number;
}

/** Instances first, as they are the likeliest to depend on what was asked before. */
export function labelRequests({ known }: Inspection, metrics: Described[] = known.metrics): LabelRequest[] {
  const { domain = 0, isWhole } = known.inventory;
  const indoms = [...known.indoms.keys()];
  const clusters = new Set(metrics.map(({ pmid }): number => makePmid(domainOf(pmid), clusterOf(pmid), 0)));
  return [
    ...indoms.map((indom: number): LabelRequest => ({ ...labelRequest("INSTANCES", indom), indom })),
    ...indoms.map((indom: number): LabelRequest => labelRequest("INDOM", indom)),
    ...metrics.map(itemLabelRequest),
    ...[...clusters].map((cluster: number): LabelRequest => labelRequest("CLUSTER", cluster)),
    ...isWhole ? [labelRequest("DOMAIN", domain)] : [],
  ];
}

/** pmcd sends a DSO no profile before it asks for labels, so a fresh one has none. */
export function asFirstRequest<Kind extends Request>(inspection: Inspection, request: Kind): Kind {
  return inspection.prober.trial().agent.isDso ? { ...request, profile: undefined } : request;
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

/** A name that comes twice in one object. */
function repeatedNameIn(json: string): string | undefined {
  const objects: Set<string>[] = [];
  for (const [token] of json.matchAll(JSON_TOKEN)) {
    if ("{[".includes(token)) objects.push(new Set());
    else if ("}]".includes(token)) objects.pop();
    else if (token.endsWith(":")) {
      const name = token.slice(1, token.lastIndexOf('"'));
      if (objects.at(-1)?.has(name)) return name;
      objects.at(-1)?.add(name);
    }
  }
}

function flawInText(json: string, names: string[]): Flaw | undefined {
  const parsed = parsedObject(json);
  if (!parsed) return [LABEL_RULES["label-json"], `one is ${quote(json)}`];
  const invalid = [...names, ...Object.keys(parsed)].find((name: string): boolean => !LABEL_NAME.test(name));
  if (invalid !== undefined) return [LABEL_RULES["label-name"], `one is ${quote(invalid)}`];
  const repeated = names.length === 1 ? undefined : repeatedNameIn(json);
  if (repeated === undefined) return undefined;
  return [LABEL_RULES["label-duplicate-name"], `the name ${quote(repeated)} is used twice in ${quote(json)}`];
}

/** The first. `log` is what the agent logged during the request: an agent may well ignore a refusal of its text. */
export function flawInLabels(sets: LabelSet[], log: string[]): Flaw | undefined {
  const refused = log.map((line: string): string | undefined => REFUSED_TEXT.exec(line)?.[1]).find(Boolean);
  const logged = refused && flawInText(refused, []);
  if (logged) return logged;
  for (const { error, json, labels } of sets) {
    if (error && PARSER_ERRORS.includes(error)) {
      return [LABEL_RULES["label-json"], `a set has the error ${refusalText(error)}${logQuotation(log)}`];
    }
    if (error || (json === "" && labels.length === 0)) continue;
    const flaw = flawInText(json.replace(/\0$/, ""), labels.map(({ name }): string => name));
    if (flaw) return flaw;
  }
}

function labelledInstances(sets: LabelSet[] = []): number[] {
  return sets.filter(({ labels }): boolean => labels.length > 0).map(({ inst }): number => inst);
}

function checkOwners(inspection: Inspection, request: LabelRequest, indom: number, sets: LabelSet[]): void {
  const { subject, command } = request;
  const owners = labelledInstances(sets);
  const seen = new Set<number>();
  const repeated = owners.find((inst: number): boolean => seen.size === seen.add(inst).size);
  if (repeated !== undefined) {
    const cause = duplicatesCause(indom);
    inspection.report(LABEL_RULES["label-duplicate-instance"], subject, `instance ${repeated} has several`, [command], {
      cause,
    });
  }
  const strangers = unlisted(inspection, indom, owners);
  if (strangers.length === 0) return;
  const again = new Set(labelledInstances(inspection.askAgain(request).answer));
  const [stranger] = unlisted(inspection, indom, strangers.filter((inst: number): boolean => again.has(inst)));
  if (stranger === undefined) return;
  const commands = [instanceRequest(indom).command, command];
  inspection.report(LABEL_RULES["label-instance"], subject, `${stranger} has labels and is not listed`, commands);
}

function examineLabels(inspection: Inspection, usual: LabelRequest): void {
  const request = inspection.isCold ? asFirstRequest(inspection, usual) : usual;
  const { subject, command, indom } = request;
  const { answer, code, log } = inspection.askRepeatable(request, (incident): boolean => {
    if (indom === undefined || !request.profile) return false;
    // `label` sends a DSO no profile, but `fetch` does.
    const [user] = inspection.known.indoms.get(indom)!;
    const prelude = inspection.prober.trial().agent.isDso ? [`fetch ${operandOf(user)}`] : [];
    return narrowToInstance(inspection, { ...request, prelude }, indom, incident);
  });
  const [rule, seen] = flawInLabels(answer ?? [{ inst: -1, error: code, json: "", labels: [] }], log) ?? [];
  // Only the PDU shows the JSON as it came.
  const setup = rule === LABEL_RULES["label-json"] ? ["debug pdu"] : [];
  if (rule) inspection.report(rule, subject, seen!, [...setup, command], { log });
  if (answer && indom !== undefined) checkOwners(inspection, request, indom, answer);
}

export function checkLabels(inspection: Inspection, metrics: Described[]): void {
  for (const request of labelRequests(inspection, metrics)) {
    inspection.examine(request.kind, (): void => examineLabels(inspection, request));
  }
}
