// The native library's functions. The runtime takes 0.5 ms to compile a fast way into one, and a call without that
// takes 3 microseconds longer. So a function is called the slow way until compiling would have paid. In the benchmark,
// compiling all at once makes the start a tenth slower, and never compiling makes 20,000 fetches from a DSO 50% slower.
import { textToBytes } from "../codec/text.ts";

const CALLS_BEFORE_COMPILING = 100;
const LIBRARY = `${import.meta.dirname}/libdbpmda.so`;

type Table = Record<string, Deno.ForeignFunction>;
type Symbols<Functions extends Table> = Deno.DynamicLibrary<Functions>["symbols"];
type NativeFunction = (...values: never[]) => unknown;

function bind(table: Table): Record<string, NativeFunction> {
  const asAddresses = Object.fromEntries(Object.keys(table).map((name) => [name, { type: "pointer" } as const]));
  const addresses = Deno.dlopen(LIBRARY, asAddresses).symbols;
  const symbols: Record<string, NativeFunction> = {};
  for (const [name, definition] of Object.entries(table)) {
    const slow = new Deno.UnsafeFnPointer(addresses[name] as Deno.PointerObject<Deno.ForeignFunction>, definition);
    let fast: NativeFunction | undefined;
    let calls = 0;
    symbols[name] = (...values: never[]): unknown => {
      if (++calls <= CALLS_BEFORE_COMPILING) return (slow.call as NativeFunction)(...values);
      fast ??= Deno.dlopen(LIBRARY, { [name]: definition }).symbols[name] as NativeFunction;
      symbols[name] = fast;
      return fast(...values);
    };
  }
  return symbols;
}

/** The group is looked up when it is first used. */
export function nativeFunctions<const Functions extends Table>(table: Functions): () => Symbols<Functions> {
  let symbols: Symbols<Functions> | undefined;
  return () => symbols ??= bind(table) as unknown as Symbols<Functions>;
}

export function cString(text: string): Uint8Array<ArrayBuffer> {
  return textToBytes(`${text}\0`) as Uint8Array<ArrayBuffer>;
}

/** The negated errno values that callers act on. */
export const Errno = { ENOENT: -2, EINTR: -4, EIO: -5, EAGAIN: -11, EINVAL: -22, EPIPE: -32, ERANGE: -34 } as const;
