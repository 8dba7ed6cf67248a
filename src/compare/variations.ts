// The inputs on which two builds are compared. Each changes many fields at once, and each field by its own amount.
import { type Change, CHANGES, directionOf } from "../origins/changes.ts";
import { type Edit, editOf, type Field } from "../origins/fields/field.ts";
import { outgrows, spell } from "../origins/fields/numerals.ts";
import type { Observer } from "../origins/observer.ts";
import { type Series, type Snapshot, valueIn } from "../origins/snapshot.ts";
import { type Mode, Trials } from "../origins/trials.ts";

export interface Variation {
  /** Completes "on ...". */
  name: string;
  edits: Edit[];
  /** Whether a copy first answers on the frozen input, and the edits come later. */
  isLater?: boolean;
  /** Whether the numbers need more than 32 bits, which those of a real source may never do. */
  isWide?: boolean;
}

export const FROZEN: Variation = { name: "the same input", edits: [] };

const widening: Change = (field, index): string => {
  const numeral = field.numeral!;
  const added = 3n * 2n ** 32n + BigInt(index) * 1031n;
  return directionOf(numeral) < 0n || outgrows(numeral, added) ? spell(numeral, 0n) : spell(numeral, added);
};

function editsOf(fields: Field[], change: Change): Edit[] {
  return fields.map((field: Field, index: number): Edit => editOf(field, change(field, index)));
}

/** Fields that are equal stay so when all are toggled, so each bit of their index picks a half of them. */
function toggledHalves(fields: Field[]): Variation[] {
  return [0, 1, 2].map((bit: number): Variation => {
    const half = fields.filter((_, index: number): boolean => (index >> bit & 1) === 0);
    return { name: "input with other zeros", edits: editsOf(half, CHANGES.toggle) };
  });
}

/** The most telling come first. `spoilers` are changed only in one, as they hide what the others would show. */
export function variationsOf(fields: Field[], spoilers: ReadonlySet<Field>): Variation[] {
  const measures = fields.filter((field: Field): boolean => !field.isLeading && !spoilers.has(field));
  const moderate = editsOf(measures, CHANGES.moderate);
  const varied = (edits: Edit[]): Variation => ({ name: "varied input", edits });
  const variations: Variation[] = [
    varied(moderate),
    varied(editsOf(measures, CHANGES.large)),
    { name: "input that needs more than 32 bits", edits: editsOf(measures, widening), isWide: true },
    { name: "input with other zeros", edits: editsOf(measures, CHANGES.toggle) },
    ...spoilers.size > 0 ? [varied(editsOf(fields.filter(({ isLeading }) => !isLeading), CHANGES.moderate))] : [],
    varied(editsOf(fields.filter(({ isLeading }) => isLeading), CHANGES.moderate)),
    ...toggledHalves(measures),
  ];
  const later = { name: "input that changes while it runs", edits: moderate, isLater: true };
  return variations.filter(({ edits }): boolean => edits.length > 0).toSpliced(1, 0, later);
}

function lostIn(snapshot: Snapshot | undefined, all: Series[]): Series[] {
  return all.filter((series: Series): boolean => !snapshot || valueIn(snapshot, series) === undefined);
}

/** The fields whose change takes values away or ends the agent, such as the keys of rows. It stops at the deadline. */
export function spoilersAmong(fields: Field[], all: Series[], observer: Observer): Set<Field> {
  const spoilers = new Set<Field>();
  const measures = fields.filter(({ isLeading }): boolean => !isLeading);
  for (const mode of ["running", "fresh"] satisfies Mode[]) {
    const rest = measures.filter((field: Field): boolean => !spoilers.has(field));
    const edits = editsOf(rest, CHANGES.moderate);
    const lost = edits.length > 0 && !observer.isSpent ? lostIn(observer.lookFresh(edits), all) : [];
    if (lost.length === 0) break;
    const trials = new Trials(observer, mode);
    const narrow = (start: number, end: number, watched: Series[]): void => {
      const conclude = (snapshot: Snapshot | undefined): void => {
        const gone = lostIn(snapshot, watched).filter((series: Series): boolean => !trials.erratic.has(series));
        if (gone.length === 0) return;
        if (end - start === 1) return void spoilers.add(rest[start]);
        narrow(start, (start + end) >> 1, gone);
        narrow((start + end) >> 1, end, gone);
      };
      trials.add({ fields: rest.slice(start, end), edits: edits.slice(start, end), watched, conclude });
    };
    narrow(0, rest.length, lost);
    trials.run();
  }
  return spoilers;
}

/** Without the edits of each source that ends or stalls a copy. Those that there is no time for are left out too. */
export function survivable(edits: Edit[], observer: Observer): Edit[] {
  const bySource = [...Map.groupBy(edits, ({ source }) => source).values()];
  if (bySource.length < 2) return [];
  const halves = [bySource.slice(0, bySource.length >> 1).flat(), bySource.slice(bySource.length >> 1).flat()];
  return halves.flatMap((half: Edit[]): Edit[] => {
    if (observer.isSpent) return [];
    return observer.lookFresh(half) ? half : survivable(half, observer);
  });
}
