// Drives codec.wasm with no wrapper, as a host in any language would: node examples/bare_wasm.js
import { readFileSync } from "node:fs";

const module = new WebAssembly.Module(readFileSync(new URL("../dist/lib/codec.wasm", import.meta.url)));
const { exports } = new WebAssembly.Instance(module);

/**
 * Copies the input in, calls an export, and copies its output out. Memory may move at each call.
 * @type {(name: string, input: Uint8Array, ...more: number[]) => Uint8Array}
 */
function call(name, input, ...more) {
  const inputAt = exports.input(input.length);
  new Uint8Array(exports.memory.buffer).set(input, inputAt);
  const length = exports[name](input.length, ...more);
  if (length < 0) throw new Error(`${name} refused its input`);
  const outputAt = exports.output(0);
  return new Uint8Array(exports.memory.buffer).slice(outputAt, outputAt + length);
}

// A record is little-endian words: the PDU's type, its sender, and then its fields. This asks for 253.0.1's descriptor.
const record = new Uint8Array(Int32Array.of(0x7004, 0, 253 << 22 | 1).buffer);
const pdu = call("encode", record);
console.log(new TextDecoder().decode(call("describe", pdu, 100)));
console.log("Decoded again:", [...new Int32Array(call("decode", pdu).buffer)].join(" "));
