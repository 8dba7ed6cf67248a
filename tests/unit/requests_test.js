// Profiles, the comparisons of `expect`, and what an agent's command line says.
import assert from "node:assert/strict";
import fc from "fast-check";
import { formatUnits, NO_INDOM, ValueType } from "../../src/codec/mod.ts";
import { canonicalUnits } from "../../src/commands/testing/expect_units.ts";
import { holds, readComparison } from "../../src/commands/testing/expectation.ts";
import { everyInstance, withAllInstances, withInstance } from "../../src/connection/profile.ts";
import { Arguments } from "../../src/language/arguments.ts";
import { conventionalName, optionValue } from "../../src/transports/command_line.ts";

Deno.test("a profile's first add wants that instance alone, and a delete takes it back", () => {
  const added = withInstance(withInstance(everyInstance(), 5, 1, true), 5, 1, true);
  assert.deepEqual(added.indoms, [{ indom: 5, exclude: true, instances: [1] }]);
  assert.deepEqual(withInstance(added, 5, 1, false).indoms[0].instances, []);
});

Deno.test("after all, a delete lists the exception; the null instance domain resets the rest", () => {
  const profile = withInstance(withAllInstances(everyInstance(), 5, true), 5, 2, false);
  assert.deepEqual(profile.indoms, [{ indom: 5, exclude: false, instances: [2] }]);
  assert.deepEqual(withAllInstances(profile, NO_INDOM, false), { exclude: true, indoms: [] });
});

const judge = (comparison, value, type) => holds(readComparison(new Arguments(comparison)), value, type);

Deno.test("a comparison of 64 bits is exact", () => {
  const verdicts = ["== 9007199254740993", "== 9007199254740992", "> 0x20000000000000"];
  assert.deepEqual(verdicts.map((each) => judge(each, 2n ** 53n + 1n, ValueType.U64)), [true, false, true]);
});

Deno.test("a float is compared at its own precision, and NaN can be expected", () => {
  assert.deepEqual([judge("== 0.1", Math.fround(0.1), ValueType.FLOAT), judge("== nan", NaN, ValueType.DOUBLE)], [
    true,
    true,
  ]);
  assert.equal(judge("== 0.1", Math.fround(0.1), ValueType.DOUBLE), false);
});

Deno.test("whatever units desc prints can be expected", () => {
  const dimension = fc.integer({ min: -8, max: 7 });
  const units = fc.record({
    dimSpace: dimension,
    dimTime: dimension,
    dimCount: dimension,
    scaleSpace: fc.nat(15),
    scaleTime: fc.nat(15),
    scaleCount: dimension,
    extraUnit: fc.integer({ min: -15, max: 15 }),
    extraScale: fc.nat(7),
  });
  fc.assert(fc.property(units, (each) => canonicalUnits(formatUnits(each)) !== undefined), { seed: 1, numRuns: 2000 });
});

Deno.test("units are the same in any order and spacing, and made-up ones are none", () => {
  assert.equal(canonicalUnits("sec Kbyte/count"), canonicalUnits("kbyte sec / count"));
  assert.notEqual(canonicalUnits("byte / sec"), canonicalUnits("sec / byte"));
  assert.deepEqual(["bytes", "ms", "byte /", "byte / sec / sec"].map(canonicalUnits), Array(4).fill(undefined));
});

Deno.test("an option's value is found in each of its spellings", () => {
  const commands = [["-d", "7"], ["-d7"], ["--domain", "7"], ["--domain=7"], ["-l", "x"]];
  assert.deepEqual(commands.map((command) => optionValue(command, "d", "domain")), ["7", "7", "7", "7", undefined]);
});

Deno.test("an agent's name comes from its file, past an interpreter", () => {
  const commands = [["/x/pmdafoo"], ["pmda_foo.so"], ["python3", "./pmdafoo.python"], ["./foo"]];
  assert.deepEqual(commands.map(conventionalName), Array(4).fill("foo"));
});
