// The native library's functions. Binding a symbol takes time, so each group is bound when it is first used.
import { textToBytes } from "../codec/text.ts";

type Symbols<Table extends Deno.ForeignLibraryInterface> = Deno.DynamicLibrary<Table>["symbols"];

export function nativeFunctions<const Table extends Deno.ForeignLibraryInterface>(table: Table): () => Symbols<Table> {
  let symbols: Symbols<Table> | undefined;
  return () => symbols ??= Deno.dlopen(`${import.meta.dirname}/libdbpmda.so`, table).symbols;
}

export function cString(text: string): Uint8Array<ArrayBuffer> {
  return textToBytes(`${text}\0`) as Uint8Array<ArrayBuffer>;
}

/** The negated errno values that callers act on. */
export const Errno = { ENOENT: -2, EIO: -5, EAGAIN: -11, EINVAL: -22, EPIPE: -32, ERANGE: -34 } as const;
