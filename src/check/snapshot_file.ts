// What an agent offers, without its values and instances.
import type { Contract } from "../rules/breaking.ts";
import {
  checkStoredOutput,
  type Field,
  inOrder,
  readStored,
  type StoredFormat,
  writeStored,
} from "../system/stored_file.ts";

const FORMAT: StoredFormat = { noun: "snapshot", version: 1 };

export interface Annotations {
  oneLine?: string;
  /** By line, so that a diff shows which one changed. */
  help?: string[];
  /** Their names. */
  labels?: string[];
}

export interface Snapshot {
  /** The names of the domain's labels. */
  labels?: string[];
  clusters: Map<string, Annotations>;
  indoms: Map<string, Annotations & { instanceLabels?: string[] }>;
  metrics: Map<string, Contract & Annotations>;
}

function sortedObject<Value>(map: Map<string, Value>): Record<string, Value> {
  return Object.fromEntries([...map].sort(([a], [b]): number => inOrder(a, b)));
}

export function checkSnapshotOutput(path: string): void {
  checkStoredOutput(path, FORMAT);
}

export function writeSnapshot(path: string, { labels, clusters, indoms, metrics }: Snapshot): void {
  writeStored(path, FORMAT, {
    labels,
    clusters: sortedObject(clusters),
    indoms: sortedObject(indoms),
    metrics: sortedObject(metrics),
  });
}

function contractIn(entry: Field): Contract {
  return {
    pmid: entry.get("pmid").string(/^\d+\.\d+\.\d+$/, 'a PMID such as "60.0.1"'),
    type: entry.get("type").string(),
    semantics: entry.get("semantics").string(),
    units: entry.get("units").string(),
    indom: entry.get("indom").string(/^(none|\d+\.\d+)$/, '"none", or an instance domain such as "60.1"'),
  };
}

/** By metric name. */
export function readContracts(path: string): Map<string, Contract> {
  return readStored(
    path,
    FORMAT,
    (root) => new Map(root.get("metrics").members().map(([name, entry]) => [name, contractIn(entry)])),
  );
}
