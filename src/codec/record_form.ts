// Between PDUs and their records, for a peer that has no codec of its own.
import { faultIn, typeNumberOf } from "./codec.ts";
import { sharedCore } from "./core.ts";

export function recordOf(pdu: Uint8Array): Uint8Array {
  const core = sharedCore();
  const length = core.exports.decode(core.load(pdu));
  if (length < 0) throw faultIn(core, typeNumberOf(pdu));
  return core.outputBytes(length);
}

/** The record is the rest of `bytes` from `start`. */
export function pduOfRecord(bytes: Uint8Array, start: number): Uint8Array {
  const core = sharedCore();
  const length = core.exports.encode(core.load(bytes, start, bytes.length - start));
  if (length < 0) throw faultIn(core, bytes[start] | bytes[start + 1] << 8);
  return core.outputBytes(length);
}
