// The findings that an agent is known to have.
import {
  checkStoredOutput,
  type Field,
  inOrder,
  readStored,
  type StoredFormat,
  writeStored,
} from "../system/stored_file.ts";
import { type Finding, type FindingKey, keyOf } from "./finding.ts";

/** Version 2 adds each finding's agent, and is written only if a finding has one. */
const FORMAT: StoredFormat = { noun: "baseline", version: 2 };

export interface Comparison {
  fresh: Finding[];
  known: Finding[];
  /** In the baseline, looked for, and not seen. */
  gone: FindingKey[];
}

export function readBaseline(path: string): FindingKey[] {
  const keyIn = (entry: Field): FindingKey => ({
    rule: entry.get("rule").string(),
    subject: entry.get("subject").string(),
    request: entry.get("request").string(),
    agent: entry.get("agent").value === undefined ? undefined : entry.get("agent").string(),
  });
  return readStored(path, FORMAT, (root: Field): FindingKey[] => root.get("findings").items().map(keyIn));
}

export function checkBaselineOutput(path: string): void {
  checkStoredOutput(path, FORMAT);
}

/** Only what is the same in every run goes in: no message, path or number. */
export function writeBaseline(path: string, findings: readonly FindingKey[]): void {
  const keys = new Map(findings.map(({ agent, rule, subject, request }): [string, FindingKey] => {
    const key = { agent, rule, subject, request };
    return [`${agent ?? ""} ${keyOf(key)}`, key];
  }));
  const version = findings.some(({ agent }): boolean => agent !== undefined) ? FORMAT.version : 1;
  const sorted = [...keys].sort(([a], [b]): number => inOrder(a, b)).map(([, key]): FindingKey => key);
  writeStored(path, { ...FORMAT, version }, { findings: sorted });
}

/** No name stands for any agent. An agent is NAME@FOLDER only in a run that has another NAME. */
export function isSameAgent(one: string | undefined, other: string | undefined): boolean {
  if (one === undefined || other === undefined || one === other) return true;
  return one.startsWith(`${other}@`) || other.startsWith(`${one}@`);
}

function membershipOf(keys: readonly FindingKey[]): (key: FindingKey) => boolean {
  const alike = Map.groupBy(keys, keyOf);
  return (key): boolean => alike.get(keyOf(key))?.some(({ agent }): boolean => isSameAgent(agent, key.agent)) ?? false;
}

export function compareWithBaseline(
  findings: Finding[],
  baseline: readonly FindingKey[],
  wasLookedFor: (key: FindingKey) => boolean,
): Comparison {
  const isRecorded = membershipOf(baseline);
  const wasSeen = membershipOf(findings);
  return {
    fresh: findings.filter((finding: Finding): boolean => !isRecorded(finding)),
    known: findings.filter(isRecorded),
    gone: baseline.filter((key: FindingKey): boolean => !wasSeen(key) && wasLookedFor(key)),
  };
}
