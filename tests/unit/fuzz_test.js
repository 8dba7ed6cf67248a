// The catalogue of damage, the plan and the shrinker, without an agent.
import assert from "node:assert/strict";
import { bytesToText } from "../../src/codec/text.ts";
import { randomDamage, systematicDamage } from "../../src/inputs/damage/catalogue.ts";
import { DAMAGE_KINDS, supplyOf } from "../../src/inputs/damage/damage.ts";
import { jobsFor } from "../../src/fuzz/plan.ts";
import { Random } from "../../src/system/random.ts";
import { fewest, lowest } from "../../src/harness/minimize.ts";
import { jsonDamage } from "../../src/inputs/damage/json.ts";
import { midRunDamage } from "../../src/inputs/server/damage.ts";
import { keyOfRequest, shapeOf } from "../../src/inputs/server/replay.ts";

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

Deno.test("files, programs, folders and servers get every kind of damage between them", () => {
  const all = [FILE, { ...FILE, kind: "program" }, source("folder", "sda/\nsdb/\n"), source("text", '{"a": 1}')];
  const page = { request: "GET / HTTP/1.1\r\n\r\n", reply: "HTTP/1.1 200 OK\r\n\r\n12", closes: true };
  const exchanges = [page, { request: "a\n", reply: "12\n", closes: false }];
  const repeated = exchanges.map(({ request }) => shapeOf(keyOfRequest(request)));
  const { first, rest } = midRunDamage({ address: "127.0.0.1:1", exchanges }, repeated);
  const kinds = new Set(
    [...all.flatMap((each) => systematicDamage(each, "common")), ...first, ...rest].map(({ kind }) => kind),
  );
  assert.deepEqual([...kinds, "intact", "changed"].sort(), Object.keys(DAMAGE_KINDS).sort());
});

Deno.test("damage to JSON leaves it well formed, and reaches each member", () => {
  const text = '{"a": 18446744073709551615, "b": [{"c": "x"}, {"c": "y"}],\n"d": {"e": null}}';
  const damages = [...jsonDamage(text, "all")];
  const documentOf = (damage) => JSON.parse(bytesToText(supplyOf(damage).bytes));
  const lacking = damages.filter(({ kind }) => kind === "missingMember").map(documentOf);
  assert.deepEqual(lacking.map((each) => JSON.stringify(each).match(/"\w":/g).map((name) => name[1]).join("")), [
    "bccde",
    "ade",
    "abcc",
    "abccd",
    "abcde",
  ]);
  assert.ok(damages.map(documentOf).some((each) => each?.b?.[0]?.c === 7));
  assert.deepEqual([...jsonDamage("{a: 1}", "all")], []);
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

Deno.test("in a large agent, special clients get all the damage too, after the usual client's first", () => {
  const size = { brokenCount: 0, groupCount: 0, caseLimit: 20_000, hasSpecialClients: true };
  const jobs = [...jobsFor(Array(10).fill(FILE), size)].filter(({ target, stage, kind }) =>
    kind === "systematic" && target === 9 && stage === "mid-run"
  );
  for (const askers of ["usual", "special"]) {
    const own = jobs.filter((job) => job.askers === askers);
    assert.equal(own.reduce((sum, { count }) => sum + count, 0), systematicDamage(FILE, "all").length);
  }
  assert.equal(jobs[0].askers, "usual");
  assert.deepEqual(jobs.filter(({ endsStage }) => endsStage), [jobs.at(-1)]);
});
