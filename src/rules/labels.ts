// What a set of labels must be.
import type { LabelSet } from "../codec/pdu.ts";
import { hasEscapedBytes } from "../codec/text.ts";
import { refusalText } from "../harness/error_codes.ts";
import { logQuotation } from "../harness/symptoms/log.ts";
import { quote } from "../output/escape.ts";
import type { Flaw } from "./table.ts";

const LABEL_NAME = /^[A-Za-z]\w*(\.[A-Za-z]\w*)*$/;
/** EINVAL and E2BIG, with which pmdaAddLabels refuses a text. */
const PARSER_ERRORS = [-22, -7];
/** How libpcp and libpcp_pmda log a text that they refuse. */
const REFUSED_TEXT = /pm(?:da)?AddLabels(?: failed)?: (\{.*\})/;
const JSON_TOKEN = /"(?:[^"\\]|\\.)*"\s*:?|[{}[\]]/g;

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
  if (!parsed) return ["label-json", `one is ${quote(json)}`];
  const invalid = [...names, ...Object.keys(parsed)].find((name: string): boolean => !LABEL_NAME.test(name));
  if (invalid !== undefined) return ["label-name", `one is ${quote(invalid)}`];
  const repeated = names.length === 1 ? undefined : repeatedNameIn(json);
  if (repeated === undefined) return undefined;
  return ["label-duplicate-name", `the name ${quote(repeated)} is used twice in ${quote(json)}`];
}

/** The first. `log` is what the agent logged during the request: an agent may well ignore a refusal of its text. */
export function flawInLabels(sets: LabelSet[], log: string[]): Flaw | undefined {
  const refused = log.map((line: string): string | undefined => REFUSED_TEXT.exec(line)?.[1]).find(Boolean);
  const logged = refused && flawInText(refused, []);
  if (logged) return logged;
  for (const { error, json, labels } of sets) {
    if (error && PARSER_ERRORS.includes(error)) {
      return ["label-json", `a set has the error ${refusalText(error)}${logQuotation(log)}`];
    }
    if (error || (json === "" && labels.length === 0)) continue;
    const flaw = flawInText(json.replace(/\0$/, ""), labels.map(({ name }): string => name));
    if (flaw) return flaw;
  }
}

/** For the labels of instances. */
export function flawInLabelOwners(sets: LabelSet[]): Flaw | undefined {
  const seen = new Set<number>();
  const repeated = labelledInstances(sets).find((inst: number): boolean => seen.size === seen.add(inst).size);
  return repeated === undefined ? undefined : ["label-duplicate-instance", `instance ${repeated} has several`];
}

export function labelledInstances(sets: LabelSet[] = []): number[] {
  return sets.filter(({ labels }): boolean => labels.length > 0).map(({ inst }): number => inst);
}
