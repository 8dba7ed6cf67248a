// The catalogue of damage, the plan and the shrinker, without an agent.
import assert from "node:assert/strict";
import { bytesToText } from "../../src/codec/text.ts";
import { randomDamage, systematicDamage } from "../../src/inputs/damage/catalogue.ts";
import { DAMAGE_KINDS, supplyOf } from "../../src/inputs/damage/damage.ts";
import { jobsFor } from "../../src/fuzz/plan.ts";
import { Random } from "../../src/system/random.ts";
import { fewest, lowest } from "../../src/harness/minimize.ts";

const source = (form, text, more) => ({
  kind: "file",
  name: "/x",
  form,
  text,
  isLeader: true,
  isRepeated: true,
  ...more,
});
const FILE = source("text", "name reads\nsda 12\nsdb 7\n");
const ODD_TEXTS = [
  "\n",
  " ",
  "\0",
  "x",
  "\r\n\r\n",
  "\udcff\n",
  '{"a":[1,{"b":null}]}',
  "1 ".repeat(5000),
  "a 1\n".repeat(5000),
];

Deno.test("a file, a program and a folder get every kind of damage between them", () => {
  const all = [FILE, { ...FILE, kind: "program" }, source("folder", "sda/\nsdb/\n")];
  const kinds = new Set(all.flatMap((each) => systematicDamage(each, "common").map(({ kind }) => kind)));
  assert.deepEqual([...kinds, "intact", "changed"].sort(), Object.keys(DAMAGE_KINDS).sort());
});

Deno.test("any text can be damaged, and no damage brings a character that would start a command in a shell", () => {
  for (const text of [FILE.text, ...ODD_TEXTS]) {
    const original = source("text", text);
    const random = new Random(1, 0);
    const drawn = Array.from({ length: 200 }, () => randomDamage(original, random));
    for (const supply of [...systematicDamage(original, "all"), ...drawn].map(supplyOf)) {
      if (supply.kind === "text") assert.doesNotMatch(bytesToText(supply.bytes), /[`$;|&<>]/);
    }
  }
});

Deno.test("the plan comes to every source before it goes deep, and ends the systematic before the random", () => {
  const targets = [FILE, FILE, { ...FILE, isRepeated: false }];
  const all = [...jobsFor(targets, { brokenCount: 0, groupCount: 2, caseLimit: 6000 })];
  assert.deepEqual(all.slice(0, 3).map(({ target, count }) => [target, count]), [[0, 1], [1, 1], [2, 1]]);
  assert.equal(all.reduce((sum, { count }) => sum + count, 0), 6000);
  assert.ok(["allocations", "mixed", "requests"].every((kind) => all.some((job) => job.kind === kind)));
  const jobs = all.filter(({ kind }) => kind === "systematic" || kind === "random");
  const kinds = jobs.map(({ kind }) => kind);
  assert.equal(kinds.indexOf("random"), kinds.lastIndexOf("systematic") + 1);
  const first = jobs.filter(({ kind, target, stage }) => kind === "systematic" && target === 0 && stage === "mid-run");
  assert.equal(first.reduce((sum, { count }) => sum + count, 0), systematicDamage(FILE, "all").length);
});

Deno.test("shrinking finds the fewest items and the lowest size", () => {
  const items = [...Array(100).keys()];
  assert.deepEqual(fewest(items, (rest) => rest.includes(3) && rest.includes(77)), [3, 77]);
  for (const limit of [1, 2, 31, 4096, 9000]) assert.equal(lowest(9000, (size) => size >= limit), limit);
});
