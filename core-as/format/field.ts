// One line for each field of a PDU: its offset, its bytes in hex, its name and its meaning.
import { inputStart, put, putByte, wireWordAt } from "../buffers";
import { blockLength, blockType, pduName } from "../pdu/types";
import { putSemantics, putType } from "./desc";
import { putError } from "./errors";
import { putIndom, putPmid } from "./identifiers";
import { digitCount, putHex, putHexBytes, putSigned } from "./integers";
import { putUnits } from "./units";

export enum Shown {
  Number,
  Hex,
  PduType,
  Pmid,
  Indom,
  Error,
  CountOrError,
  Type,
  Semantics,
  Units,
  Credential,
  BlockHeader,
}

const BYTES_PER_LINE = 8;

let linesLeft: i64 = 0;

export function limitLines(lines: u32): void {
  linesLeft = lines;
}

export function describeOmittedLines(): void {
  if (linesLeft >= 0) return;
  put("  ... and ");
  putSigned(-linesLeft);
  put(" more lines\n");
}

function putSpaces(count: i32): void {
  for (; count > 0; count--) put(" ");
}

function startLine(address: usize, length: i32): bool {
  if (--linesLeft < 0) return false;
  putSpaces(6 - digitCount(address - inputStart));
  putSigned(address - inputStart);
  putSpaces(2);
  putHexBytes(address, length);
  putSpaces((BYTES_PER_LINE - length) * 2 + 2);
  return true;
}

function putMeaning(value: i32, shown: Shown): void {
  switch (shown) {
    case Shown.Hex:
      put("0x");
      return putHex(value);
    case Shown.PduType:
      return put(pduName(value).length ? pduName(value) : "unknown");
    case Shown.Pmid:
      return putPmid(value);
    case Shown.Indom:
      return putIndom(value);
    case Shown.Type:
      return putType(value);
    case Shown.Semantics:
      return putSemantics(value);
    case Shown.Units:
      return putUnits(value);
    case Shown.Credential:
      put("version ");
      putSigned((value >> 16) & 0xff);
      put(", flags 0x");
      return putHex(value & 0xffff);
    case Shown.BlockHeader:
      putType(blockType(value));
      put(", ");
      return putSigned(blockLength(value) + 4);
  }
  putSigned(value);
  if (shown == Shown.Error || (shown == Shown.CountOrError && value < 0)) {
    put(" (");
    putError(value);
    put(")");
  }
}

export function describeWord(name: string, address: usize, shown: Shown): void {
  if (!startLine(address, 4)) return;
  put(name);
  put(": ");
  putMeaning(wireWordAt(address), shown);
  put("\n");
}

export function describeBytes(name: string, address: usize, length: i32): void {
  for (let done = 0; done < length; done += BYTES_PER_LINE) {
    const shown = min(length - done, BYTES_PER_LINE);
    if (!startLine(address + done, shown)) continue;
    if (done == 0) put(name);
    else putSpaces(name.length);
    put(done == 0 ? ': "' : '  "');
    for (let i = 0; i < shown; i++) {
      const byte = load<u8>(address + done + i);
      putByte(byte >= 0x20 && byte < 0x7f ? byte : 0x2e);
    }
    put('"\n');
  }
}
