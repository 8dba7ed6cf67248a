// Which of an agent's sources are damaged, and in what order.
import { bytesToText } from "../codec/text.ts";
import { EntryType } from "../probe/inputs/listing.ts";
import type { Source } from "../inputs/sources.ts";
import type { Original } from "./damage/catalogue.ts";
import type { Reading, Survey } from "./survey.ts";

/** So many sources of a family, such as /proc/1/stat and /proc/2/stat, stand for it until all else has been tried. */
const LEADERS = 2;

export interface Victim extends Original {
  /** Of the metrics that read it. None where it is read only as the agent starts. */
  pmids: number[];
  /** Whether a running agent reads it again, so that it can be damaged in mid-run. */
  isRepeated: boolean;
  isLeader: boolean;
}

function originalOf({ kind, name, content, listing, error, readError, status }: Source): Original {
  const subject = { isProgram: kind === "program", name };
  if (listing) {
    const entries = [...listing].filter(([entry]): boolean => !entry.includes("\n"));
    const lines = entries.map(([entry, type]): string => `${entry}${type === EntryType.FOLDER ? "/" : ""}\n`);
    return { ...subject, form: "folder", text: lines.join("") };
  }
  if (content) return { ...subject, form: "text", text: bytesToText(content), status };
  const errno = error ?? readError;
  if (errno === undefined || kind === "link" || kind === "real-path") return { ...subject, form: "path", text: "" };
  const failure = { kind: error === undefined ? "read-error" : "error", errno } as const;
  return { ...subject, form: kind === "folder" ? "folder" : "text", text: "", failure };
}

function victimOf({ source, metrics, isRepeated }: Reading, broken: ReadonlySet<number>): Victim {
  const pmids = [...new Set(metrics.map(({ pmid }): number => pmid))].filter((pmid): boolean => !broken.has(pmid));
  const original = originalOf(source);
  const canChange = isRepeated && pmids.length > 0 && original.form !== "path";
  return { ...original, pmids, isRepeated: canChange, isLeader: false };
}

/** A path that is only looked at is mostly a folder on the way to a file, whose own damage covers it. */
function isWorthDamaging({ source }: Reading): boolean {
  return !source.isOwn && source.isOpened && !(source.kind === "real-path" && source.error !== undefined);
}

/** Those with most to parse come first. */
export function victimsOf({ readings, broken }: Survey): Victim[] {
  const all = readings.filter(isWorthDamaging).map((reading: Reading): Victim => victimOf(reading, broken));
  const distinct = [...Map.groupBy(all, ({ isProgram, name }): string => `${isProgram} ${name}`).values()]
    .map((aspects: Victim[]): Victim => aspects.find(({ form }): boolean => form !== "path") ?? aspects[0]);
  for (const family of Map.groupBy(distinct, ({ name }): string => name.replace(/\d+(?=\/| |$)/g, "0")).values()) {
    // The lowest numbers are the processes and devices that last.
    family.sort((a, b): number => a.name.length - b.name.length);
    for (const leader of family.slice(0, LEADERS)) leader.isLeader = true;
  }
  const rank = ({ text }: Victim): number => Math.min(text.split("\n", 3).length, 3);
  return distinct.sort((a, b): number => rank(b) - rank(a));
}
