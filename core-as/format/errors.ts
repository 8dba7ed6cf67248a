// Error codes as names and texts.
import { put, putByte } from "../buffers";
import { AUTHENTICATION_ERRORS, PCP_ERRORS, SYSTEM_ERRORS } from "./error_texts";
import { putSigned } from "./integers";

const FIRST_PCP_ERROR = -12345;
const LAST_PCP_ERROR = -21344;
const AUTHENTICATION_CODES = 1000;
const NEWLINE = 0x0a;
const SPACE = 0x20;

function tableFor(code: i32): string {
  return code > FIRST_PCP_ERROR ? SYSTEM_ERRORS : code >= LAST_PCP_ERROR ? PCP_ERRORS : AUTHENTICATION_ERRORS;
}

function after(table: string, at: i32, separator: i32): i32 {
  while (table.charCodeAt(at) != separator) at++;
  return at + 1;
}

/** Where the code's name starts in the table, or 0. */
function findName(table: string, code: i32): i32 {
  for (let at = 1; at < table.length; at = after(table, at, NEWLINE)) {
    let number = 0;
    for (; table.charCodeAt(at) != SPACE; at++) number = number * 10 + table.charCodeAt(at) - 0x30;
    if (-number == code) return at + 1;
  }
  return 0;
}

function putUntil(table: string, at: i32, separator: i32): void {
  for (; table.charCodeAt(at) != separator; at++) putByte(table.charCodeAt(at));
}

/** Writes nothing for a code without a name. */
export function putErrorName(code: i32): void {
  const table = tableFor(code);
  const at = findName(table, code);
  if (at && code >= LAST_PCP_ERROR) putUntil(table, at, SPACE);
}

export function putError(code: i32): void {
  if (code == 0) return put("No error");
  const table = tableFor(code);
  const at = findName(table, code);
  const isAuthentication = code < LAST_PCP_ERROR && code >= LAST_PCP_ERROR - AUTHENTICATION_CODES;
  if (isAuthentication) put("Authentication - ");
  if (at) return putUntil(table, after(table, at, SPACE), NEWLINE);
  if (isAuthentication) return put("undefined error!");
  if (code < 0 && code > FIRST_PCP_ERROR) {
    put("Unknown error ");
    return putSigned(-code);
  }
  if (code < LAST_PCP_ERROR) {
    put("Unknown secure sockets error ");
    putSigned(code);
    put(" (");
    putSigned(code - LAST_PCP_ERROR);
  } else {
    put("No such PMAPI error code (");
    putSigned(code);
  }
  put(")");
}
