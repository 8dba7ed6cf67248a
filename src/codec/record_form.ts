// Between PDUs and their records, for a peer that has no codec of its own.
import { faultIn, typeNumberOf } from "./codec.ts";
import { sharedCore } from "./core.ts";

export function recordOf(pdu: Uint8Array): Uint8Array {
  const core = sharedCore();
  const length = core.exports.decode(core.load(pdu));
  if (length < 0) throw faultIn(core, typeNumberOf(pdu));
  return core.outputBytes(length);
}

export function pduOfRecord(bytes: Uint8Array, start: number, recordLength: number): Uint8Array {
  const core = sharedCore();
  const length = core.encodeRecord(core.load(bytes, start, recordLength));
  if (length < 0) throw faultIn(core, bytes[start] | bytes[start + 1] << 8);
  return core.outputBytes(length);
}
