// Bytes, in each of the forms in which JavaScript holds them.
import { checking, eachItem, type Field, integer, wrongType } from "./mistakes.ts";

/** Bytes that we made: `Uint8Array<ArrayBuffer>`, spelled so that TypeScript before 5.7 can read it too. */
export type Bytes = ReturnType<Uint8Array["slice"]>;

export type ByteSource = Uint8Array | ArrayBufferLike | DataView;

// By tag, since `instanceof` fails for what another realm made. Wider elements could mean their values or their bytes.
const BUFFER_TAG = /^\[object (Shared)?ArrayBuffer]$/;
const VIEW_TAG = /^\[object (Uint8Array|Uint8ClampedArray|Int8Array|DataView)]$/;

/** A view of the bytes, without a copy; undefined for what is not bytes. */
export function viewOf(source: unknown): Uint8Array | undefined {
  if (source instanceof Uint8Array) return source;
  if (typeof source !== "object") return undefined;
  const tag = Object.prototype.toString.call(source);
  if (BUFFER_TAG.test(tag)) return new Uint8Array(source as ArrayBuffer);
  if (!ArrayBuffer.isView(source) || !VIEW_TAG.test(tag)) return undefined;
  return new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
}

function converted(source: unknown, field: Field): Uint8Array {
  const view = viewOf(source);
  if (view) return view;
  if (!Array.isArray(source)) throw wrongType(field, source, "a Uint8Array, an ArrayBuffer or a DataView");
  eachItem(source, field, (byte: unknown, index: number): number => integer(byte, index, 0, 0xff));
  return Uint8Array.from(source, Number);
}

/** The argument `field` of a public function, as bytes. `action` completes "Cannot". */
export function bytesFrom(source: ByteSource, field: Field, action: string): Uint8Array {
  return source instanceof Uint8Array ? source : checking(action, (): Uint8Array => converted(source, field));
}
