// Finds where PDUs start and end in a byte stream.
import { inputStart, wireWordAt } from "../buffers";
import { fault } from "../fault";
import { HEADER_BYTES, MAX_PDU_BYTES, pduName } from "./types";

/** The word at `offset`, with zeros for the bytes that have not arrived. */
function partialWord(offset: i32, available: i32): u32 {
  let word: u32 = 0;
  for (let i = offset; i < offset + 4; i++) word = (word << 8) | (i < available ? <u32> load<u8>(inputStart + i) : 0);
  return word;
}

/** The PDU's whole length, or 0 while its header is incomplete. A header that cannot become valid faults at once. */
export function frameLength(available: i32): i32 {
  const length = partialWord(0, available);
  const type = partialWord(4, available);
  if (length > <u32> MAX_PDU_BYTES) fault("len", 0, "is %, which is negative or above the limit of 256 MiB", length);
  else if (available >= 4 && length < <u32> HEADER_BYTES) fault("len", 0, "is %, less than a header", length);
  else if (type >> 16 != 0 || (available >= 7 && type >> 8 != 0x70)) {
    fault("type", 4, "is %, which is no PDU type", type);
  }
  return available < HEADER_BYTES ? 0 : length;
}

/** The offset of the first bytes that read as the header of a known PDU, or `available` if there are none. */
export function findFrame(available: i32): i32 {
  for (let offset = 0; offset + 8 <= available; offset++) {
    const length = wireWordAt(inputStart + offset);
    const isKnown = pduName(wireWordAt(inputStart + offset + 4)).length > 0;
    if (isKnown && length >= HEADER_BYTES && length <= MAX_PDU_BYTES) return offset;
  }
  return available;
}
