// Findings as SARIF 2.1.0, which code hosts show on the lines of a pull request.
import manifest from "../../../package.json" with { type: "json" };
import { textToBytes } from "../../codec/text.ts";
import { escapeControls } from "../../output/escape.ts";
import { baseName } from "../../system/files.ts";
import { listText } from "../../system/lists.ts";
import type { OutputKind } from "../../system/output_file.ts";
import { commonFolder, isAtOrBelow, relativePath } from "../../system/paths.ts";
import type { Finding } from "../finding.ts";
import type { Rule } from "../rule.ts";
import type { SourceLine } from "./locator.ts";

export const SARIF_LOG: OutputKind = {
  noun: "SARIF log",
  signature:
    /^\s*\{[^]*?("\$schema"\s*:\s*"[^"]*sarif|"version"\s*:\s*"2\.1\.0"[^]*"runs"\s*:|"runs"\s*:[^]*"driver")/i,
};

const SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ROOT_ID = "SRCROOT";
const NAMED_SUBJECTS = 5;
const COMMAND_CHARACTERS = 500;

export interface LocatedFinding {
  finding: Finding;
  rule: Rule;
  /** The name of its agent. */
  agent: string;
  /** The one to show first, and then its callers. */
  lines: SourceLine[];
  /** The top of its tree, as a real path. */
  root: string;
}

function uriOf(path: string): string {
  const escaped = (byte: number): string => `%${byte.toString(16).toUpperCase().padStart(2, "0")}`;
  return path.replace(/[^\w.~/-]+/g, (text: string): string => [...textToBytes(text)].map(escaped).join(""));
}

/** SARIF takes [text](target) for a link, and {0} for an argument only in a message that has arguments. */
function messageOf(text: string): { text: string } {
  return { text: escapeControls(text).replaceAll("](", "] (") };
}

function locationOf({ file, line }: SourceLine, root: string): object {
  const artifactLocation = isAtOrBelow(file, root)
    ? { uri: uriOf(relativePath(root, file)), uriBaseId: ROOT_ID }
    : { uri: `file://${uriOf(file)}` };
  return { physicalLocation: { artifactLocation, region: { startLine: line } } };
}

/** No line and no path is in it. Which source leads `fuzz` to a function differs from run to run. */
function identityOf({ agent, finding: { rule, subject, request, source, function: name } }: LocatedFinding): string {
  const about = name !== undefined && rule !== "hang" ? "" : source === undefined ? subject : baseName(subject);
  return JSON.stringify([agent.split("@")[0], rule, request, about]);
}

function digestOf(text: string): string {
  return process.getBuiltinModule("node:crypto").createHash("sha256").update(text).digest("hex").slice(0, 32);
}

function textOf(group: LocatedFinding[]): string {
  const [{ finding: { message, reproduce } }] = group;
  const subjects = [...new Set(group.map(({ finding }): string => finding.subject))];
  const shortened = (line: string): string =>
    line.length > COMMAND_CHARACTERS ? `${line.slice(0, COMMAND_CHARACTERS)}... (--json has all of it)` : line;
  const commands = reproduce.map((line: string): string => `    ${shortened(line)}`);
  return [`${listText(subjects, NAMED_SUBJECTS)}: ${message}`, "", "To reproduce:", ...commands].join("\n");
}

function ruleRecord({ name, severity, requires, source, fix }: Rule): object {
  return {
    id: name,
    shortDescription: messageOf(requires),
    fullDescription: messageOf(`${requires}. Source: ${source}`),
    help: messageOf(fix),
    defaultConfiguration: { level: severity },
  };
}

/** Findings of one agent with one cause on one line are one result, whatever their transports. */
function groupsOf(all: readonly LocatedFinding[]): LocatedFinding[][] {
  const placeOf = ({ agent, finding: { rule, cause, severity }, lines: [top] }: LocatedFinding): string =>
    JSON.stringify([agent, rule, severity, top, top?.isFrame ? "" : cause]);
  const inOrder = all.toSorted((a, b): number =>
    Number(identityOf(a) > identityOf(b)) - Number(identityOf(a) < identityOf(b))
  );
  return [...Map.groupBy(inOrder, placeOf).values()];
}

/** `whyCutShort` marks a run whose results are not all that there would have been. */
export function sarifLog(all: readonly LocatedFinding[], whyCutShort?: string): string {
  const root = all.length > 0 ? commonFolder(all.map((each): string => each.root)) : Deno.cwd();
  const rules = [...new Set(all.map(({ rule }): Rule => rule))];
  const uses = new Map<string, number>();
  const results = groupsOf(all).map((group: LocatedFinding[]): object => {
    const [{ finding, rule, agent, lines: [top, ...callers] }] = group;
    const identity = identityOf(group[0]);
    uses.set(identity, (uses.get(identity) ?? 0) + 1);
    const transports = [
      ...new Set(group.flatMap(({ finding }) => (finding as { transport?: string }).transport ?? [])),
    ];
    return {
      ruleId: rule.name,
      ruleIndex: rules.indexOf(rule),
      level: finding.severity,
      message: messageOf(textOf(group)),
      locations: top ? [locationOf(top, root)] : [],
      relatedLocations: callers.map((line, id: number): object => ({ id, ...locationOf(line, root) })),
      partialFingerprints: { "dbpmda/v1": `${digestOf(identity)}:${uses.get(identity)}` },
      properties: { agent, transports, subject: escapeControls(finding.subject), request: finding.request },
    };
  });
  const notifications = whyCutShort === undefined ? [] : [{ level: "error", message: messageOf(whyCutShort) }];
  const run = {
    tool: { driver: { name: "dbpmda", version: manifest.version, rules: rules.map(ruleRecord) } },
    invocations: [{ executionSuccessful: whyCutShort === undefined, toolExecutionNotifications: notifications }],
    originalUriBaseIds: { [ROOT_ID]: { uri: `file://${uriOf(root.replace(/\/?$/, "/"))}` } },
    results,
  };
  return `${JSON.stringify({ $schema: SCHEMA, version: "2.1.0", runs: [run] }, null, 2)}\n`;
}
