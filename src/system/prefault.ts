import { nativeFunctions } from "./native.ts";

const WORTHWHILE_BYTES = 1 << 18;

const native = nativeFunctions({ sys_prefault: { parameters: ["buffer", "u32", "u32"], result: "void" } });

/** For memory that is about to be filled. Asking for its pages at once takes half the time of a fault for each. */
export function prefault(memory: Uint8Array, start: number, length: number): void {
  if (length >= WORTHWHILE_BYTES) native().sys_prefault(memory as Uint8Array<ArrayBuffer>, start, length);
}
