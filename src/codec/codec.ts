// Whole PDUs, between bytes and objects.
import { type Core, sharedCore } from "./core.ts";
import type { Pdu, PduType } from "./pdu.ts";
import { PduError } from "./pdu_error.ts";
import { RecordWriter } from "./record.ts";
import { type Shape, SHAPES, TYPES_BY_NUMBER } from "./shapes.ts";

const TYPE_OFFSET = 4;
const writer = new RecordWriter();

/** The number in a header's type field, valid or not; 0 if the bytes end before it. */
export function typeNumberOf(bytes: Uint8Array): number {
  if (bytes.length < TYPE_OFFSET + 4) return 0;
  return bytes[4] << 24 | bytes[5] << 16 | bytes[6] << 8 | bytes[7];
}

/** What a header says the PDU is, without checking the rest. */
export function typeOf(bytes: Uint8Array): PduType | undefined {
  return TYPES_BY_NUMBER.get(typeNumberOf(bytes));
}

/** PCP's own name for a type, such as DESC_REQ; "" for an unknown one. */
export function wireName(typeNumber: number): string {
  const core = sharedCore();
  return core.outputText(core.exports.format_pdu_type(typeNumber));
}

/** The fault of the call that `core` has just refused. */
export function faultIn(core: Core, typeNumber: number): PduError {
  const { field, offset, reason } = core.fault();
  return new PduError(wireName(typeNumber), field, offset, reason);
}

/** Decodes one whole PDU. Throws a PduError if the bytes are anything else. */
export function decode(bytes: Uint8Array): Pdu {
  const core = sharedCore();
  if (core.exports.decode(core.load(bytes)) < 0) throw faultIn(core, typeNumberOf(bytes));
  const record = core.outputRecord(), type = TYPES_BY_NUMBER.get(record.int())!;
  return { type, from: record.int(), ...SHAPES[type][1].read(record) } as Pdu;
}

export function encode(pdu: Pdu): Uint8Array {
  if (!Object.hasOwn(SHAPES, pdu.type)) throw new TypeError(`"${pdu.type}" is not a type of PDU`);
  const [typeNumber, shape] = SHAPES[pdu.type] as readonly [number, Shape<unknown>];
  writer.reset().int(typeNumber);
  writer.int(pdu.from ?? 0);
  shape.write(writer, pdu);
  const core = sharedCore(), length = core.exports.encode(core.load(writer.bytes, 0, writer.length));
  if (length >= 0) return core.outputBytes(length);
  const { field, reason } = core.fault();
  throw new RangeError(`Cannot encode this ${pdu.type} PDU: ${field} ${reason}`);
}

export interface SetOutline {
  pmid: number;
  /** The number of values, or an error code. */
  count: number;
}

/** Checks a whole PDU without decoding its values. For a result, lists the value sets. */
export function outline(bytes: Uint8Array): SetOutline[] {
  const core = sharedCore(), length = core.exports.outline(core.load(bytes));
  if (length < 0) throw faultIn(core, typeNumberOf(bytes));
  const record = core.outputRecord(), sets: SetOutline[] = [];
  record.take(8);
  for (let left = length - 8; left > 0; left -= 8) sets.push({ pmid: record.uint(), count: record.int() });
  return sets;
}

/** Native code that reads a request's record, and writes its reply's, in the codec's own memory. */
export interface RecordResponder {
  /** Returns the length of the reply. */
  respond(memory: Uint8Array, requestAt: number): number;
  copyReply(memory: Uint8Array, replyAt: number): void;
}

/** Lends a PDU's record, in the codec's own memory. */
export function withRecord(pdu: Uint8Array, use: (memory: Uint8Array, recordAt: number) => number): number {
  const core = sharedCore();
  if (core.exports.decode(core.load(pdu)) < 0) throw faultIn(core, typeNumberOf(pdu));
  const recordAt = core.exports.output(0);
  return use(core.bytes, recordAt);
}

/** Answers a PDU without any of its values becoming an object. */
export function respondThroughRecords(request: Uint8Array, responder: RecordResponder): Uint8Array {
  const core = sharedCore(), recordLength = withRecord(request, responder.respond);
  const replyAt = core.reserve(recordLength);
  responder.copyReply(core.bytes, replyAt);
  const length = core.exports.encode(recordLength);
  if (length < 0) throw faultIn(core, core.bytes[replyAt] | core.bytes[replyAt + 1] << 8);
  return core.outputBytes(length);
}
