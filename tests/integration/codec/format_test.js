// Against libc's printf and libpcp's own texts.
import assert from "node:assert/strict";
import fc from "fast-check";
import { formatValues } from "../../../src/codec/format.ts";
import { formatError, formatUnits, ValueType } from "../../../src/codec/mod.ts";
import { IS_PCP_7, outputOf, ROOT, scratch, start, TOOLS } from "../../support/run.js";

const sample = (arbitrary) => fc.sample(arbitrary, { seed: 7, numRuns: 30_000 });
const range = (length) => Array.from({ length }, (_, index) => index);
const bitsOf = (Typed, value) => new (Typed === Float64Array ? BigUint64Array : Uint32Array)(Typed.of(value).buffer)[0];

async function assertAsOracle(kind, inputs, actual) {
  const { output } = await start([`${TOOLS}/oracle`]).finish(
    inputs.map((bits) => `${kind} ${bits.toString(16)}\n`).join(""),
  );
  const expected = output.split("\n").slice(0, -1);
  assert.equal(expected.length, inputs.length);
  expected.forEach((text, index) =>
    assert.equal(actual[index], text, `${kind} ${inputs[index].toString(16)}: ${actual[index]} is not ${text}`)
  );
}

/** As bytes, since a number would lose a NaN's sign. */
function formatBits(Typed, inputs, type) {
  return formatValues(inputs.map((bits) => ({ inst: 0, type, value: new Uint8Array(Typed.of(bits).buffer) })), type);
}

const anyLong = sample(fc.tuple(fc.noBias(fc.bigInt(0n, 2n ** 64n - 1n)), fc.nat(63))).flatMap((
  [bits, shift],
) => [bits, bits >> BigInt(shift)]);

Deno.test("doubles print as %.16g does", async () => {
  const ties = sample(fc.tuple(fc.noBias(fc.integer({ min: 1e14, max: 9e15 })), fc.nat(4))).map(([whole, shift]) =>
    whole / 2 ** shift
  );
  const powers = range(632).flatMap((power) =>
    [-1n, 0n, 1n].map((step) => bitsOf(Float64Array, Number(`1e${power - 323}`)) + step)
  );
  const inputs = [
    ...anyLong,
    ...powers,
    0xfff8n << 48n,
    ...[...sample(fc.double()), ...ties, -0, NaN, -Infinity].map((value) => bitsOf(Float64Array, value)),
  ];
  await assertAsOracle("d", inputs, formatBits(BigUint64Array, inputs, ValueType.DOUBLE));
});

Deno.test("floats print as %.8g does", async () => {
  const ties = range(5000).map((step) => 4194304.25 + step / 2 + (step % 2) / 4);
  const inputs = [
    ...anyLong.map((bits) => Number(bits & 0xffffffffn)),
    0xffc00000,
    ...[...sample(fc.float()), ...ties].map((value) => bitsOf(Float32Array, value)),
  ];
  await assertAsOracle("f", inputs, formatBits(Uint32Array, inputs, ValueType.FLOAT));
});

Deno.test("64-bit integers print as printf does", async () => {
  const inputs = [
    ...anyLong,
    0n,
    2n ** 63n,
    2n ** 64n - 1n,
    ...range(20).flatMap((power) => [10n ** BigInt(power) - 1n, 10n ** BigInt(power)]),
  ];
  await assertAsOracle("u", inputs, formatBits(BigUint64Array, inputs, ValueType.U64));
  await assertAsOracle("i", inputs, formatBits(BigUint64Array, inputs, ValueType.I64));
});

Deno.test("error codes have libpcp's texts", async () => {
  const codes = [...range(140), ...range(69).map((step) => 12345 + step), 13393, 13394, 21344, 12000];
  const reworded = (text) => IS_PCP_7 ? text.replace("archive log", "archive") : text;
  await assertAsOracle("e", codes, codes.map((code) => reworded(formatError(-code))));
});

Deno.test("units have libpcp's texts", async () => {
  const [power, scale] = [fc.integer({ min: -3, max: 3 }), fc.nat(9)];
  const units = sample(
    fc.record({
      dimSpace: power,
      dimTime: power,
      dimCount: power,
      scaleSpace: scale,
      scaleTime: scale,
      scaleCount: power,
      extraUnit: IS_PCP_7 ? fc.integer({ min: -5, max: 5 }) : fc.constant(0),
      extraScale: IS_PCP_7 ? fc.integer({ min: 1, max: 3 }) : fc.constant(0),
    }),
  );
  const packed = units.map((
    { dimSpace, dimTime, dimCount, scaleSpace, scaleTime, scaleCount, extraUnit, extraScale },
  ) =>
    [dimSpace, dimTime, dimCount, scaleSpace, scaleTime, scaleCount].reduce(
        (word, field) => word * 16 + (field & 15),
        0,
      ) * 256 + (extraUnit & 31) * 8 + extraScale
  );
  // PCP 7 names a scale without a dimension, and cuts the text at 59 characters.
  const reworded = (text) => IS_PCP_7 ? text.replace(/^x 10/, "count $&").slice(0, 59) : text;
  await assertAsOracle("n", packed, units.map(formatUnits).map(reworded));
});

Deno.test("the native library's layouts are those of PCP's headers", async () => {
  const cwd = scratch();
  await outputOf(["cc", "-Wall", "-Werror", "-o", "layout", `${ROOT}/tests/fixtures/layout.c`], { cwd });
  assert.equal(await outputOf([`${cwd}/layout`]), "1 -2 3 4 5 -6\n600004d 9\n1 2 3 4 5\n7 2 3\n");
});
