// What crosses a socket, as a string with one character for each byte. It can be searched, be a key, and go into JSON.
import { bytesToText, latin1, textToBytes } from "../../codec/text.ts";

export type Octets = string;

const NOT_ASCII = /[^\0-\x7f]/;

export function octetsToBytes(octets: Octets): Uint8Array {
  const bytes = new Uint8Array(octets.length);
  for (let i = 0; i < octets.length; i++) bytes[i] = octets.charCodeAt(i);
  return bytes;
}

export function octetsToText(octets: Octets): string {
  return NOT_ASCII.test(octets) ? bytesToText(octetsToBytes(octets)) : octets;
}

export function textToOctets(text: string): Octets {
  return NOT_ASCII.test(text) ? latin1(textToBytes(text)) : text;
}

/** Text has no control characters but blanks and line ends, except that a NUL may end it. */
export function isText(octets: Octets): boolean {
  // deno-lint-ignore no-control-regex
  return !/[\0-\x08\x0e-\x1a](?!$)/.test(octets);
}
