// The module's exports. docs/wasm-abi.md describes each.
import {
  cursor,
  dropWorkSpace,
  hasRoom,
  inputCapacity,
  moveCursor,
  outputLength,
  outputStart,
  padOutput,
  put,
  putByte,
  putWord,
  reserveInput,
} from "./buffers";
import { clearFault, fault, faulted, faultField, faultOffset, faultReason, faultValue } from "./fault";
import { offsetNeededAt } from "./format/clock";
import { putDesc } from "./format/desc";
import { beginDump, continueDump, currentIndom, currentInstance, endDump, state } from "./format/dump";
import { putError, putErrorName } from "./format/errors";
import { describeOmittedLines, limitLines } from "./format/field";
import { MAX_PRECISION, putDouble } from "./format/float";
import { putIndom, putPmid } from "./format/identifiers";
import { putSigned } from "./format/integers";
import { putUnits } from "./format/units";
import { readLastUnits } from "./pdu/desc";
import { Mode, read, startInput } from "./pdu/fields";
import { findFrame, frameLength } from "./pdu/frame";
import { pdu } from "./pdu/layouts";
import { pduName } from "./pdu/types";

const FAULT = -1;
const PERCENT = 0x25;

/** Starts a call that reads `length` bytes of input. Returns how many it may read. */
function begin(length: u32 = 0): i32 {
  clearFault();
  endDump();
  dropWorkSpace();
  if (!hasRoom(4096)) return 0;
  if (<usize> length > inputCapacity) fault("length", 0, "is %, more than was asked of input()", length);
  return faulted() ? 0 : length;
}

function putFaultText(text: string): void {
  const lengthAt = cursor;
  putWord(0);
  for (let i = 0; i < text.length; i++) {
    if (text.charCodeAt(i) == PERCENT) putSigned(faultValue);
    else putByte(text.charCodeAt(i));
  }
  store<i32>(lengthAt, <i32> (cursor - lengthAt) - 4);
  padOutput(0);
}

function finish(result: i32 = outputLength()): i32 {
  if (!faulted()) return result;
  moveCursor(outputStart);
  putWord(faultOffset);
  putFaultText(faultField);
  putFaultText(faultReason);
  return FAULT;
}

function run(mode: Mode, length: u32): i32 {
  startInput(mode, begin(length));
  pdu();
  return finish();
}

export function abi_version(): i32 {
  return 1;
}

export function input(length: u32): usize {
  endDump();
  return reserveInput(length);
}

export function output(length: u32): usize {
  moveCursor(outputStart);
  return hasRoom(length) ? outputStart : 0;
}

export function frame(length: u32): i32 {
  return finish(frameLength(begin(length)));
}

export function find_frame(length: u32): i32 {
  return finish(findFrame(begin(length)));
}

export function decode(length: u32): i32 {
  return run(Mode.Decode, length);
}

export function encode(length: u32): i32 {
  return run(Mode.Encode, length);
}

export function outline(length: u32): i32 {
  return run(Mode.Outline, length);
}

export function describe(length: u32, maxLines: u32): i32 {
  startInput(Mode.Describe, begin(length));
  limitLines(maxLines);
  pdu();
  describeOmittedLines();
  // The fields up to a fault are what a reader needs to see; `outline` reports the fault itself.
  return outputLength();
}

export function dump_begin(pduLength: u32, length: u32): i32 {
  const available = begin(length);
  beginDump(<i32> min(pduLength, <u32> available), available);
  return finish(0);
}

export function dump_next(answer: i32): i32 {
  clearFault();
  moveCursor(outputStart);
  continueDump(answer);
  return finish();
}

export function dump_state(): i32 {
  return state;
}

export function dump_seconds(): f64 {
  return <f64> offsetNeededAt;
}

export function dump_indom(): i32 {
  return currentIndom;
}

export function dump_instance(): i32 {
  return currentInstance();
}

export function format_desc(length: u32): i32 {
  startInput(Mode.Encode, begin(length));
  read("pmid");
  const type = read("type");
  const indom = read("indom");
  const semantics = read("sem");
  putDesc(type, indom, semantics, readLastUnits());
  return finish();
}

export function format_units(length: u32): i32 {
  startInput(Mode.Encode, begin(length));
  putUnits(readLastUnits());
  return finish();
}

export function format_number(value: f64, precision: i32): i32 {
  begin();
  putDouble(reinterpret<u64>(value), min(max(precision, 1), MAX_PRECISION));
  return finish();
}

export function format_error(code: i32): i32 {
  begin();
  putError(code);
  return finish();
}

export function format_error_name(code: i32): i32 {
  begin();
  putErrorName(code);
  return finish();
}

export function format_pmid(pmid: i32): i32 {
  begin();
  putPmid(pmid);
  return finish();
}

export function format_indom(indom: i32): i32 {
  begin();
  putIndom(indom);
  return finish();
}

export function format_pdu_type(type: i32): i32 {
  begin();
  put(pduName(type));
  return finish();
}
