import { decode } from "../codec/codec.ts";
import type { InstanceValue, Pdu } from "../codec/pdu.ts";
import type { RawResult } from "../connection/connection.ts";

const MOST_DECODED_BYTES = 1 << 20;

/** Values of 32 bits decode as signed words. */
function hasTopBit({ value }: InstanceValue): boolean {
  return typeof value === "bigint" ? value >= 1n << 63n : typeof value === "number" && value < 0;
}

/** The PMIDs that may have an integer with its top bit set. Of a large result, all. */
export function hugeIn({ bytes, sets }: RawResult): number[] {
  const huge = bytes.length > MOST_DECODED_BYTES
    ? sets
    : (decode(bytes) as Pdu<"result">).sets.filter(({ values }): boolean => values.some(hasTopBit));
  return huge.map(({ pmid }): number => pmid);
}
