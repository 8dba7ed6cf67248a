// Whole PDUs, between bytes and objects.
import { type Bytes, bytesFrom, type ByteSource } from "./bytes.ts";
import { type Core, sharedCore } from "./core.ts";
import { explained, object, wrongType } from "./mistakes.ts";
import type { Pdu, PduType } from "./pdu.ts";
import { PduError } from "./pdu_error.ts";
import { RecordWriter } from "./record.ts";
import { type Shape, SHAPES, TYPES_BY_NUMBER } from "./shapes.ts";

const TYPE_OFFSET = 4;
let idleWriter: RecordWriter | undefined;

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
export function decode(source: ByteSource): Pdu {
  const bytes = bytesFrom(source, "bytes", "decode");
  const core = sharedCore();
  const length = core.exports.decode(core.load(bytes));
  if (length < 0) throw faultIn(core, typeNumberOf(bytes));
  const record = core.outputRecord(length);
  const type = TYPES_BY_NUMBER.get(record.int())!;
  return { type, from: record.int(), ...SHAPES[type][1].read(record) } as Pdu;
}

function writeRecord(record: RecordWriter, pdu: Pdu): void {
  const { type } = object(pdu, "pdu");
  if (typeof type !== "string" || !Object.hasOwn(SHAPES, type)) throw wrongType("type", type, "a type of PDU");
  const entry = SHAPES[type] as readonly [number, Shape<unknown>];
  record.word(entry[0]);
  record.int(pdu.from ?? 0, "from");
  entry[1].write(record, pdu, "");
}

/** Throws a TypeError or a RangeError, which names the field, for anything that the bytes would not say exactly. */
export function encode(pdu: Pdu): Bytes {
  // A getter in the PDU may itself encode.
  const record = idleWriter ?? new RecordWriter();
  idleWriter = undefined;
  try {
    writeRecord(record.reset(), pdu);
  } catch (error) {
    throw explained(Object.hasOwn(SHAPES, pdu?.type) ? `encode this ${pdu.type} PDU` : "encode", error);
  } finally {
    idleWriter = record;
  }
  const core = sharedCore();
  const length = core.exports.encode(core.load(record.bytes, 0, record.length));
  if (length >= 0) return core.outputBytes(length);
  const { field, reason } = core.fault();
  throw new RangeError(`Cannot encode this ${pdu.type} PDU: "${field}" ${reason}`);
}

export interface SetOutline {
  pmid: number;
  /** The number of values, or an error code. */
  count: number;
}

/** Checks a whole PDU without decoding its values. For a result, lists the value sets. */
export function outline(bytes: Uint8Array): SetOutline[] {
  const core = sharedCore();
  const length = core.exports.outline(core.load(bytes));
  if (length < 0) throw faultIn(core, typeNumberOf(bytes));
  const record = core.outputRecord(length);
  const sets: SetOutline[] = [];
  record.take(8);
  while (!record.isAtEnd) sets.push({ pmid: record.uint(), count: record.int() });
  return sets;
}

/** Native code that reads a request's record, and writes its reply's, in the codec's own memory. */
export interface RecordResponder {
  /** Returns the length of the reply. */
  respond(memory: Uint8Array, requestAt: number): number;
  copyReply(memory: Uint8Array, replyAt: number): void;
}

/** Lends a PDU's record, in the codec's own memory. */
export function withRecord(pdu: Uint8Array, use: (memory: Uint8Array, at: number, length: number) => number): number {
  const core = sharedCore();
  const length = core.exports.decode(core.load(pdu));
  if (length < 0) throw faultIn(core, typeNumberOf(pdu));
  const recordAt = core.exports.output(0);
  return use(core.bytes, recordAt, length);
}

/** Answers a PDU without any of its values becoming an object. */
export function respondThroughRecords(request: Uint8Array, responder: RecordResponder): Bytes {
  const core = sharedCore();
  const recordLength = withRecord(request, responder.respond);
  const replyAt = core.reserve(recordLength);
  responder.copyReply(core.bytes, replyAt);
  const length = core.encodeRecord(recordLength);
  if (length < 0) throw faultIn(core, core.bytes[replyAt] | core.bytes[replyAt + 1] << 8);
  return core.outputBytes(length);
}
