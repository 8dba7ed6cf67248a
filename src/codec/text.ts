// PCP's strings are bytes. Here they are UTF-8, and each byte that is not UTF-8 becomes one of the lone surrogates
// U+DC80 to U+DCFF, so that every byte string survives the trip through a JavaScript string.

const ESCAPE_BASE = 0xdc00;
const SHORT = 32;
const ESCAPED_BYTE = /[\udc80-\udcff]/u;
const LONE_SURROGATE = /[\ud800-\udfff]/u;
const UTF8_SEQUENCES =
  /(?:[^\x80-\xff]|[\xc2-\xdf][\x80-\xbf]|(?:\xe0[\xa0-\xbf]|[\xe1-\xec\xee\xef][\x80-\xbf]|\xed[\x80-\x9f]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]){1,4096}|([\x80-\xff])/g;

let decoder: TextDecoder | undefined;
let encoder: TextEncoder | undefined;

export function latin1(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 8192) text += String.fromCharCode(...bytes.subarray(at, at + 8192));
  return text;
}

export function bytesToText(bytes: Uint8Array, start: number = 0, end: number = bytes.length): string {
  if (end - start <= SHORT) {
    let text = "";
    let at = start;
    while (at < end && bytes[at] < 0x80) text += String.fromCharCode(bytes[at++]);
    if (at === end) return text;
  }
  const utf8 = decoder ??= new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  const part = bytes.subarray(start, end);
  try {
    return utf8.decode(part);
  } catch {
    return latin1(part).replace(
      UTF8_SEQUENCES,
      (run: string, stray: string | undefined, at: number): string =>
        stray ? String.fromCharCode(ESCAPE_BASE + part[at]) : utf8.decode(part.subarray(at, at + run.length)),
    );
  }
}

export function hasEscapedBytes(text: string): boolean {
  return ESCAPED_BYTE.test(text);
}

/** Whether the text's bytes decode as that text. Only lone surrogates can keep them from it. */
export function isExactText(text: string): boolean {
  return !LONE_SURROGATE.test(text) || bytesToText(textToBytes(text)) === text;
}

/** `target` needs three bytes of room for each UTF-16 unit. Returns the offset after the last byte. */
export function writeText(text: string, target: Uint8Array, offset: number): number {
  if (text.length <= SHORT * 4) {
    let i = 0;
    for (let unit; i < text.length && (unit = text.charCodeAt(i)) < 0x80; i++) target[offset + i] = unit;
    if (i === text.length) return offset + i;
  }
  encoder ??= new TextEncoder();
  for (const [index, part] of text.split(/([\udc80-\udcff])/u).entries()) {
    if (index % 2) target[offset++] = part.charCodeAt(0) - ESCAPE_BASE;
    else offset += encoder.encodeInto(part, target.subarray(offset)).written;
  }
  return offset;
}

export function textToBytes(text: string): Uint8Array {
  const bytes = new Uint8Array(text.length * 3);
  return bytes.subarray(0, writeText(text, bytes, 0));
}
