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

const FORMAT: StoredFormat = { noun: "baseline", version: 1 };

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
  });
  return readStored(path, FORMAT, (root: Field): FindingKey[] => root.get("findings").items().map(keyIn));
}

export function checkBaselineOutput(path: string): void {
  checkStoredOutput(path, FORMAT);
}

/** Only what is the same in every run goes in: no message, path or number. */
export function writeBaseline(path: string, findings: readonly FindingKey[]): void {
  const keys = new Map(
    findings.map(({ rule, subject, request }) => [keyOf({ rule, subject, request }), { rule, subject, request }]),
  );
  writeStored(path, FORMAT, { findings: [...keys].sort(([a], [b]): number => inOrder(a, b)).map(([, key]) => key) });
}

export function compareWithBaseline(
  findings: Finding[],
  baseline: readonly FindingKey[],
  wasLookedFor: (key: FindingKey) => boolean,
): Comparison {
  const recorded = new Set(baseline.map(keyOf));
  const seen = new Set(findings.map(keyOf));
  return {
    fresh: findings.filter((finding: Finding): boolean => !recorded.has(keyOf(finding))),
    known: findings.filter((finding: Finding): boolean => recorded.has(keyOf(finding))),
    gone: baseline.filter((key: FindingKey): boolean => !seen.has(keyOf(key)) && wasLookedFor(key)),
  };
}
