// The four forms in which GNU tar stores a file without its holes.
import { latin1 } from "../../codec/text.ts";
import { InputError } from "../../probe/inputs/errors.ts";
import { MAX_FILE_BYTES, tooLarge } from "../../probe/inputs/limits.ts";
import { BLOCK, octalIn, padded } from "./header.ts";

const NUMBER_BYTES = 12;
/** Where the old format has its pairs of numbers: in the header, and in each block that continues that. */
const IN_HEADER = { offset: 386, count: 4, continues: 482 };
const IN_BLOCK = { offset: 0, count: 21, continues: 504 };
const WHOLE_SIZE_OFFSET = 483;
const NEWLINE = 0x0a;

export interface SparseMap {
  /** Of the file with its holes. */
  size: number;
  /** The offset and the length of each stored part, in turn. */
  numbers: number[];
  /** How much of what follows the header is the map itself. */
  ownBytes: number;
}

function damaged(): InputError {
  return new InputError("it has a damaged sparse file");
}

/** For a member of type S. `bytes` starts at its header. */
export function oldSparseMap(bytes: Uint8Array): SparseMap {
  const numberAt = (offset: number): number => octalIn(bytes.subarray(offset, offset + NUMBER_BYTES));
  const numbers: number[] = [];
  for (let block = 0;; block += BLOCK) {
    const { offset, count, continues } = block === 0 ? IN_HEADER : IN_BLOCK;
    if (block + BLOCK > bytes.length) throw damaged();
    for (let index = 0; index < 2 * count; index++) numbers.push(numberAt(block + offset + index * NUMBER_BYTES));
    if (bytes[block + continues] === 0) return { size: numberAt(WHOLE_SIZE_OFFSET), numbers, ownBytes: block };
  }
}

/** In version 1.0 the data starts with the count of parts and their numbers, each on a line. */
function mapInData(data: Uint8Array, size: number): SparseMap {
  let at = 0;
  const nextNumber = (): number => {
    const end = data.indexOf(NEWLINE, at);
    if (end < 0 || end - at > 2 * NUMBER_BYTES) throw damaged();
    const number = Number(latin1(data.subarray(at, end)));
    at = end + 1;
    return number;
  };
  const numbers: number[] = [];
  for (const count = nextNumber(); numbers.length < 2 * count;) numbers.push(nextNumber());
  return { size, numbers, ownBytes: padded(at) };
}

/** Nothing for a member whose extended header does not make it sparse. */
export function extendedSparseMap(records: [string, string][], data: Uint8Array): SparseMap | undefined {
  const valuesOf = (pattern: RegExp): string[] =>
    records.filter(([key]) => pattern.test(key)).map(([, value]) => value);
  const [size] = valuesOf(/^GNU\.sparse\.(real)?size$/).map(Number);
  if (size === undefined) return undefined;
  if (valuesOf(/^GNU\.sparse\.major$/).length > 0) return mapInData(data, size);
  const numbers = valuesOf(/^GNU\.sparse\.(offset|numbytes|map)$/).flatMap((value) => value.split(",").map(Number));
  return { size, numbers, ownBytes: 0 };
}

/** `parts` are the stored bytes, without the map. */
export function withHoles(name: string, { size, numbers }: SparseMap, parts: Uint8Array): Uint8Array {
  if (![size, ...numbers].every((number): boolean => Number.isSafeInteger(number) && number >= 0)) throw damaged();
  if (size > MAX_FILE_BYTES) throw tooLarge(name, MAX_FILE_BYTES);
  const whole = new Uint8Array(size);
  for (let index = 0, at = 0; index + 1 < numbers.length; index += 2) {
    const [offset, length] = numbers.slice(index, index + 2);
    if (offset + length > size || at + length > parts.length) throw damaged();
    whole.set(parts.subarray(at, at + length), offset);
    at += length;
  }
  return whole;
}
