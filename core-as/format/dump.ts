// The text of a whole result, produced a piece at a time so that its size does not matter. Between pieces the
// caller may be asked for what only it knows: a UTC offset, or the name of an instance that was not listed.
import {
  cursor,
  hasRoom,
  inputStart,
  moveCursor,
  outputLength,
  outputStart,
  padded,
  put,
  putBytes,
  takeWorkSpace,
  wireWordAt,
} from "../buffers";
import { fault, faulted } from "../fault";
import { checkCount, Mode, position, read, seek, startInput, take } from "../pdu/fields";
import { pdu } from "../pdu/layouts";
import { blockType, HEADER_BYTES, IN_PLACE, isEventType, Pdu, ValueType } from "../pdu/types";
import { forgetOffsets, learnOffset, needsOffset, putClock } from "./clock";
import { putError } from "./errors";
import { putPmid } from "./identifiers";
import { findInstanceName, indexInstances } from "./instance_names";
import { putHex, putSigned } from "./integers";
import { putUnnamedValues } from "./unnamed_values";
import { putBlockValue, putWordValue, stringLength, wireLongAt } from "./value";

export enum DumpState {
  Done,
  More,
  NeedsOffset,
  NeedsName,
}

enum Style {
  Daemon,
  Dso,
  /** The values alone, each followed by a NUL. */
  Bare,
}

/** Half a pipe, so that the next piece is made while a reader takes the last. */
const PIECE_BYTES = 1 << 15;
const NO_LISTING = -1;

export let state: DumpState = DumpState.Done;
export let currentIndom: i32 = -1;
let style: Style = Style.Daemon;
let listings: usize = 0;
let listingCount = 0;
let metricsLeft = 0;
let hasHeading: bool = false;
/** The next unprinted word of the result. */
let next: usize = 0;
let setsLeft = 0;

// The value set being printed.
let valueCount = 0;
let valuesLeft = 0;
let valueFormat = IN_PLACE;
let isDescribed: bool = false;
let type: i32 = ValueType.Unknown;
let listing = NO_LISTING;
/** True when the instance of the next value has been printed already. */
let hasInstance: bool = false;

export function currentInstance(): i32 {
  return state == DumpState.NeedsName ? wireWordAt(next) : -1;
}

function readCount(name: string, bytesEach: i32): i32 {
  const offset = position;
  return checkCount(name, offset, read(name), bytesEach);
}

export function endDump(): void {
  state = DumpState.Done;
}

/** The input is a result PDU, padded to a word, and then the options record. */
export function beginDump(pduLength: i32, inputLength: i32): void {
  startInput(Mode.Outline, pduLength);
  pdu();
  if (faulted()) return;
  const pduType = wireWordAt(inputStart + 4);
  if (pduType != Pdu.Result && pduType != Pdu.HighResResult) return fault("type", 4, "is %, not a result", pduType);
  moveCursor(outputStart);
  startInput(Mode.Encode, inputLength);
  seek(min(padded(pduLength), inputLength));
  style = read("style");
  listingCount = readCount("listings", 4);
  listings = takeWorkSpace(listingCount << 2);
  for (let i = 0; i < listingCount && !faulted(); i++) {
    store<usize>(listings + (i << 2), indexInstances(read("length")));
  }
  metricsLeft = readCount("metrics", 20);
  hasHeading = hasInstance = false;
  valuesLeft = 0;
  forgetOffsets();
  if (!faulted()) state = DumpState.More;
}

function putHeading(): void {
  const body = inputStart + HEADER_BYTES;
  const isHighRes = wireWordAt(inputStart + 4) == Pdu.HighResResult;
  const seconds = isHighRes ? wireLongAt(body + 4) : <i64> wireWordAt(body);
  const nanoseconds = isHighRes ? wireLongAt(body + 12) : <i64> wireWordAt(body + 4) * 1000;
  setsLeft = wireWordAt(isHighRes ? body : body + 8);
  next = body + (isHighRes ? 20 : 12);
  if (style == Style.Bare) return;
  const isDso = style == Style.Dso;
  put(isDso ? "pmResult dump from 0x" : "__pmResult dump from 0x");
  putHex(<u32> inputStart);
  put(" timestamp: ");
  putSigned(seconds);
  put(".");
  putSigned(<i32> (isDso ? nanoseconds / 1000 : nanoseconds), isDso ? 6 : 9);
  put(" ");
  putClock(seconds, <i32> (isDso ? nanoseconds / 1000000 : nanoseconds), isDso ? 3 : 9);
  put(" numpmid: ");
  putSigned(setsLeft);
  put("\n");
}

/** Reads the next metric of the options, and writes its names. */
function putMetricNames(): void {
  isDescribed = false;
  listing = NO_LISTING;
  let names = 0;
  if (metricsLeft > 0) {
    metricsLeft--;
    isDescribed = read("described") != 0;
    type = read("type");
    currentIndom = read("indom");
    listing = read("listing");
    if (listing < NO_LISTING || listing >= listingCount) {
      fault("listing", position - 4, "is %, which was not given", listing);
    }
    names = readCount("names", 4);
  }
  if (names == 0) put("<noname>");
  for (let i = 0; i < names && !faulted(); i++) {
    if (i > 0) put(isDescribed ? " or " : ", ");
    const length = readCount("name length", 1);
    putBytes(take("name", length), length);
  }
}

function putSetHeading(): void {
  const start = cursor;
  put("  ");
  putPmid(wireWordAt(next));
  put(" (");
  putMetricNames();
  put("): ");
  valueCount = wireWordAt(next + 4);
  next += 8;
  setsLeft--;
  if (valueCount == 0) put("No values returned!");
  else if (valueCount < 0) putError(valueCount);
  else {
    valuesLeft = valueCount;
    valueFormat = wireWordAt(next);
    next += 4;
    put("numval: ");
    putSigned(valueCount);
    put(" valfmt: ");
    putSigned(valueFormat);
    put(" vlist[]:");
  }
  put("\n");
  if (style == Style.Bare) moveCursor(start);
}

function putInstanceName(name: usize, length: i32): void {
  if (length < 0) return put(" or ???] value ");
  put(' or "');
  putBytes(name, stringLength(name, length));
  put('"] value ');
}

/** Returns false when the caller must supply the name. */
function putInstance(): bool {
  const instance = wireWordAt(next);
  if (valueCount == 1 && (isDescribed ? currentIndom : instance) == -1) {
    put("   value ");
    return true;
  }
  put("    inst [");
  putSigned(instance);
  if (listing == NO_LISTING) {
    putInstanceName(0, -1);
    return true;
  }
  const name = findInstanceName(load<usize>(listings + (listing << 2)), instance);
  if (name) putInstanceName(name + 4, wireWordAt(name));
  return name != 0;
}

function putValue(): void {
  const word = wireWordAt(next + 4);
  if (valueFormat == IN_PLACE) putWordValue(word, isDescribed ? type : ValueType.Unknown);
  else {
    const block = inputStart + (word << 2);
    putBlockValue(block, isDescribed ? type : blockType(wireWordAt(block)));
  }
  put(style == Style.Bare ? "\0" : "\n");
}

/** Whether the rest of the value set needs nothing from the caller, and is a list with no names. */
function isPlainList(): bool {
  return valueCount > 1 && listing == NO_LISTING && style != Style.Bare && isDescribed && !isEventType(type);
}

/** Takes the answer to the last question: a UTC offset, or the length of a name left in the output (-1: none). */
function takeAnswer(answer: i32): void {
  if (state == DumpState.NeedsOffset) learnOffset(answer);
  if (state != DumpState.NeedsName) return;
  const length = max(answer, 0);
  if (!hasRoom(<usize> length * 2 + 64)) return;
  const name = outputStart + length + 32;
  memory.copy(name, outputStart, length);
  putInstanceName(name, answer);
}

export function continueDump(answer: i32): void {
  if (state == DumpState.Done) return;
  takeAnswer(answer);
  state = DumpState.More;
  while (state == DumpState.More && outputLength() < PIECE_BYTES && !faulted()) {
    if (hasHeading && valuesLeft == 0) {
      if (setsLeft > 0) putSetHeading();
      else state = DumpState.Done;
      continue;
    }
    if (hasHeading && isPlainList()) {
      const printed = putUnnamedValues(next, valuesLeft, valueFormat == IN_PLACE, type, outputStart + PIECE_BYTES);
      next += printed * 8;
      valuesLeft -= printed;
      continue;
    }
    if (hasHeading && !hasInstance && style != Style.Bare) {
      hasInstance = true;
      if (!putInstance()) state = DumpState.NeedsName;
      if (state != DumpState.More) break;
    }
    const start = cursor;
    if (hasHeading) putValue();
    else putHeading();
    if (needsOffset) {
      moveCursor(start);
      state = DumpState.NeedsOffset;
    } else if (!hasHeading) hasHeading = true;
    else {
      hasInstance = false;
      next += 8;
      valuesLeft--;
    }
  }
  if (faulted()) endDump();
}
