// Between PDUs and their records, for a peer that has no codec of its own.
import { faultIn, typeNumberOf } from "./codec.ts";
import { sharedCore } from "./core.ts";

export function recordOf(pdu: Uint8Array): Uint8Array {
  const core = sharedCore();
  const length = core.exports.decode(core.load(pdu));
  if (length < 0) throw faultIn(core, typeNumberOf(pdu));
  return core.outputBytes(length);
}

/** `whenRead` is called once `bytes` is no longer needed, before the PDU takes memory of its own. */
export function pduOfRecord(bytes: Uint8Array, start: number, recordLength: number, whenRead?: () => void): Uint8Array {
  const core = sharedCore();
  const typeNumber = bytes[start] | bytes[start + 1] << 8;
  core.load(bytes, start, recordLength);
  whenRead?.();
  const length = core.encodeRecord(recordLength);
  if (length < 0) throw faultIn(core, typeNumber);
  return core.outputBytes(length);
}
