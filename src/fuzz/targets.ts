// Which of an agent's sources are damaged, and in what order.
import { bytesToText } from "../codec/text.ts";
import type { Reading } from "../harness/reading.ts";
import type { Survey } from "../harness/survey.ts";
import type { HealthySource } from "../inputs/damage/catalogue.ts";
import type { Damage } from "../inputs/damage/damage.ts";
import { excerptOf } from "../inputs/damage/excerpt.ts";
import { inputKey } from "../inputs/kinds.ts";
import { inputOf, type Source } from "../inputs/sources.ts";
import { EntryType } from "../probe/inputs/listing.ts";

/** So many sources of a family, such as /proc/1/stat and /proc/2/stat, stand for it until all else has been tried. */
const LEADERS = 2;

export interface FuzzTarget extends HealthySource {
  /** Whether the text lacks the middle of the source. */
  isExcerpt?: boolean;
  /** Of the metrics that read it. None where it is read only as the agent starts. */
  pmids: number[];
  /** Whether a running agent reads it again, so that it can be damaged in mid-run. */
  isRepeated: boolean;
  isLeader: boolean;
  isAtStart?: boolean;
  /** For what comes over the network: the seconds that must pass before the agent asks again. */
  period?: number;
  /** For a server as a whole, whose damage is not that of a text. The first `urgent` come before any other source's. */
  failures?: { "mid-run": Damage[]; "start-up": Damage[]; "urgent": number };
}

function healthyFormOf(source: Source): HealthySource & Pick<FuzzTarget, "isExcerpt"> {
  const { kind, content, listing, error, readError, status } = source;
  const input = inputOf(source);
  if (listing) {
    const entries = [...listing].filter(([entry]): boolean => !entry.includes("\n"));
    const lines = entries.map(([entry, type]): string => `${entry}${type === EntryType.FOLDER ? "/" : ""}\n`);
    return { ...input, form: "folder", text: lines.join("") };
  }
  const excerpt = content && excerptOf(content);
  if (excerpt) return { ...input, form: "text", text: excerpt, status, isExcerpt: true };
  if (content) return { ...input, form: "text", text: bytesToText(content), status };
  const errno = error ?? readError;
  if (errno === undefined || kind === "link" || kind === "real-path") return { ...input, form: "path", text: "" };
  const failure = { kind: error === undefined ? "read-error" : "error", errno } as const;
  return { ...input, form: kind === "folder" ? "folder" : "text", text: "", failure };
}

function targetOf(
  { source, metrics, isAtStart, isRepeated, period }: Reading,
  broken: ReadonlySet<number>,
): FuzzTarget {
  const pmids = [...new Set(metrics.map(({ pmid }): number => pmid))].filter((pmid): boolean => !broken.has(pmid));
  const healthy = healthyFormOf(source);
  const canChange = isRepeated && (pmids.length > 0 || period !== undefined) && healthy.form !== "path";
  return { ...healthy, pmids, isRepeated: canChange, isLeader: false, isAtStart, period };
}

/** A path that is only looked at is mostly a folder on the way to a file, whose own damage covers it. */
function isWorthDamaging({ source }: Reading): boolean {
  return !["server", "listener"].includes(source.kind) && !source.isOwn && source.isOpened &&
    !(source.kind === "real-path" && source.error !== undefined);
}

/** Those with most to parse come first. */
export function targetsOf({ readings, broken }: Survey): FuzzTarget[] {
  const familyOf = (target: FuzzTarget): string => inputKey(target).replace(/\d+(?=[/ "]|$)/g, "0");
  const all = readings.filter(isWorthDamaging).map((reading: Reading): FuzzTarget => targetOf(reading, broken));
  const distinct = [...Map.groupBy(all, inputKey).values()]
    .map((aspects: FuzzTarget[]): FuzzTarget => aspects.find(({ form }): boolean => form !== "path") ?? aspects[0]);
  for (const family of Map.groupBy(distinct, familyOf).values()) {
    // The lowest numbers are the processes and devices that last.
    family.sort((a, b): number => a.name.length - b.name.length);
    for (const leader of family.slice(0, LEADERS)) leader.isLeader = true;
  }
  const rank = ({ text }: FuzzTarget): number => Math.min(text.split("\n", 3).length, 3);
  return distinct.sort((a, b): number => rank(b) - rank(a));
}
