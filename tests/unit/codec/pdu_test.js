import assert from "node:assert/strict";
import { decode, encode, formatPdu, PduDecoder, PduError, ValueType } from "../../../src/codec/mod.ts";
import { withRecord } from "../../../src/codec/codec.ts";
import { SHAPES } from "../../../src/codec/shapes.ts";
import { bytesToText, textToBytes } from "../../../src/codec/text.ts";
import { SAMPLE_PDUS } from "../../support/samples.js";

const words = (...values) =>
  Uint8Array.fromHex(values.map((value) => (value >>> 0).toString(16).padStart(8, "0")).join(""));

Deno.test("there is a sample of every type of PDU", () => {
  assert.deepEqual(SAMPLE_PDUS.map(({ type }) => type).sort(), Object.keys(SHAPES).sort());
});

for (const pdu of SAMPLE_PDUS) {
  Deno.test(`${pdu.type} decodes whole, byte by byte and with trailing bytes`, () => {
    const bytes = encode(pdu), trickled = new PduDecoder(), trailed = new PduDecoder();
    assert.deepEqual(decode(bytes), pdu);
    assert.deepEqual([...bytes].map((byte) => trickled.push(Uint8Array.of(byte))), [
      ...Array(bytes.length - 1).fill([]),
      [pdu],
    ]);
    assert.deepEqual(trailed.push(Uint8Array.of(...bytes, ...bytes.subarray(0, 9))), [pdu]);
    assert.deepEqual(trailed.push(bytes.subarray(9)), [pdu]);
    assert.deepEqual(trailed.end(), []);
    for (let length = 0; length < bytes.length; length++) {
      assert.throws(() => decode(bytes.subarray(0, length)), PduError);
    }
  });
}

Deno.test("a bad PDU is refused with its type, field and offset", () => {
  assert.throws(() => decode(words(24, 0x7001, 0, 0, 0, 1e9)), { pduType: "RESULT", field: "numpmid", offset: 20 });
  assert.throws(() => decode(words(20, 0x7007, 0, 1, -1)), { pduType: "INSTANCE", field: "numinst", offset: 16 });
  assert.throws(() => new PduDecoder().push(words(2 ** 28 + 1, 0x7001, 0)), /len at offset 0 .* 256 MiB/);
});

Deno.test("a stream goes on after a bad PDU, and one that stops short says so", () => {
  const decoder = new PduDecoder(), good = encode(SAMPLE_PDUS[0]);
  assert.throws(() => decoder.push(Uint8Array.of(...textToBytes("noise"), ...good, ...good.subarray(0, 13))), PduError);
  assert.deepEqual(decoder.push(new Uint8Array(0)), [SAMPLE_PDUS[0]]);
  assert.throws(() => decoder.end(), /truncated/);
});

Deno.test("a caller's mistake is not a PduError", () => {
  assert.throws(() => encode({ type: "nonsense" }), TypeError);
  assert.throws(() => encode({ type: "desc-request" }), /"pmid" is missing/);
  assert.throws(() => encode({ type: "desc-request", pmid: 2 ** 32 }), RangeError);
});

Deno.test("a PDU is described field by field, with its hex", () => {
  assert.match(formatPdu({ type: "desc-request", pmid: 0x3f400001 }), /^ +12 {2}3f400001 +pmid: 253\.0\.1$/m);
});

Deno.test("every byte string survives as text", () => {
  for (const hex of ["ff", "c3", "c3a9e9", "eda080", "f09f9880ff", "efbbbf41", "c0af"]) {
    assert.equal(textToBytes(bytesToText(Uint8Array.fromHex(hex))).toHex(), hex);
  }
});

Deno.test("every PDU carries its sender: in the header, and in word 1 of its record", () => {
  const wordAt = ({ buffer, byteOffset }, at, isLittle) => new DataView(buffer, byteOffset).getInt32(at, isLittle);
  for (const pdu of SAMPLE_PDUS) {
    const bytes = encode({ ...pdu, from: 7 });
    const inRecord = withRecord(bytes, (memory, at) => wordAt(memory, at + 4, true));
    assert.deepEqual([wordAt(bytes, 8, false), inRecord, decode(bytes).from], [7, 7, 7], pdu.type);
  }
});

Deno.test("a long set of blocks comes back whole, wherever its types change", () => {
  const { U64, FLOAT, STRING } = ValueType;
  for (const oddOneOut of [0, 2047, 2048, 2049, 4095, 4096]) {
    const values = Array.from({ length: 4097 }, (_, inst) => {
      if (inst === oddOneOut) return { inst, type: FLOAT, value: 1.5 };
      return inst % 2 ? { inst, type: U64, value: BigInt(inst) } : { inst, type: STRING, value: "s".repeat(inst % 19) };
    });
    const sets = [{ pmid: 1, values }, { pmid: 2, values: values.slice(0, 2048) }];
    const decoded = decode(encode({ type: "result", seconds: 0, microseconds: 0, sets }));
    assert.deepEqual(decoded.sets.map((set) => set.values), sets.map((set) => set.values));
  }
});
