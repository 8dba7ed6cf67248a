/**
 * Encodes, decodes and formats the PDUs that pass between Performance Co-Pilot's collector and its agents.
 * It needs no native code and no platform API beyond WebAssembly. docs/library.md has examples.
 *
 * @module
 */
export type { Bytes, ByteSource } from "./bytes.ts";
export { decode, encode } from "./codec.ts";
export {
  ErrorCode,
  ExtraScale,
  ExtraUnit,
  LabelLevel,
  NO_INDOM,
  NO_INSTANCE,
  Semantics,
  TextKind,
  ValueType,
} from "./constants.ts";
export {
  formatDesc,
  formatError,
  formatIndom,
  formatPdu,
  formatPmid,
  formatResult,
  formatUnits,
  formatValue,
  type MetricDetails,
  type ResultFormat,
} from "./format.ts";
export { makeIndom, makePmid } from "./identifiers.ts";
export type * from "./pdu.ts";
export { PduError } from "./pdu_error.ts";
export { readRecording, type RecordedAgent, type RecordedExchange, type Recording } from "./recording.ts";
export { PduDecoder } from "./stream.ts";
export { valueAs } from "./values.ts";
