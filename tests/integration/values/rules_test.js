// The rules that judge values by their origins, and stores.
import assert from "node:assert/strict";
import { ORIGIN_RULES } from "../../../src/rules/catalogue/origins.ts";
import { STORE_RULES } from "../../../src/rules/catalogue/stores.ts";
import { records } from "../../support/run.js";
import { optionsFor, run, valuesShownBy } from "./agents.js";

const RULES = Object.keys({ ...ORIGIN_RULES, ...STORE_RULES });
const WITHOUT_TOTAL = { stats: "opened 17\nshared 2100\n" };

const are = (...expected) => (fetches) => assert.deepEqual(fetches.map((values) => values.join(" ")), expected);
/** The last two fetches are those of a running agent and of a fresh one. */
const differ = (fetches) => assert.notDeepEqual(fetches.at(-2).toSorted(), fetches.at(-1).toSorted());
const grows = ([[first], [second], [third]]) => assert.ok(+first < +second && +second < +third);

/** The language, the fault, the severity, rule and subjects of its findings, and what the first one's commands show. */
const DEFECTS = [
  ["C", "crossed", "warning field-crossed merged flushed", are("1031")],
  ["C", "longer-key", "warning field-crossed opened", are("1034")],
  ["C", "ignored", "warning field-ignored merged", are("0")],
  ["C", "wraps", "warning value-narrowed opened peak", are("24")],
  ["C", "wraps", "error value-narrowed opened peak", are("705032704"), { stats: "opened 5000000000\n" }],
  ["C", "loses-digits", "warning value-narrowed all_opened", are("18014398509482008")],
  ["C", "narrow", "warning counter-narrow all_opened", are("24")],
  ["C", "below-zero", "error value-underflow own", are("18446744073709549516"), WITHOUT_TOTAL],
  ["C", "divides-by-zero", "warning value-not-finite share", are("Infinity"), WITHOUT_TOTAL],
  ["C", "unconverted", "error units-factor memory", are("3079")],
  ["C", "no-units", "warning units-missing delay", are()],
  ["C", "needs-company", "error value-company flushed", differ],
  ["C", "sum-grows", "warning value-repeat all_reads", grows],
  ["C", "read-once", "warning source-stale received", are("42", "42", "1073")],
  ["DSO", "rows-stay", "warning row-stale reads writes", differ],
  ["C", "by-position", "error row-mixed reads writes", differ],
  ["C", "short-names", "warning row-merged reads writes", differ],
  ["C", "refuses-own", "error store-own-value limit", are("100", "100")],
  ["C", "stores-elsewhere", "error store-lost limit", are("100", "100")],
  ["C", "assigns-first", "error store-refused-change limit", are("100", "101")],
  ["Python", "crossed", "warning field-crossed hits misses", are("1031 4")],
  ["Python", "unconverted", "warning units-factor uptime", are("91031")],
  ["Python", "rows-stay", "warning row-stale hits misses", differ],
  ["Python", "assigns-first", "error store-refused-change level", are("3", "40")],
  ["Perl", "sum-grows", "warning value-repeat backlog", grows],
  ["Perl", "short-names", "warning row-merged waiting done", differ],
];

Deno.test("every rule about values and stores has a defect here", () => {
  assert.deepEqual(new Set(DEFECTS.map(([, , expected]) => expected.split(" ")[1])), new Set(RULES));
});

for (const [language, fault, expected, assertShown, files] of DEFECTS) {
  const [severity, rule, ...leaves] = expected.split(" ");
  const isOfStores = rule in STORE_RULES;
  const name = `check finds "${fault}" in ${language} as ${severity} ${rule}, and its commands show it`;
  Deno.test(name, async () => {
    const options = optionsFor(language, fault, files);
    const { findings, status, untested } = await run(
      language,
      `check --only ${rule}${isOfStores ? " --store" : ""}`,
      options,
    );
    // An old kernel.
    if (untested.some(({ reason }) => /confined/.test(reason))) return assert.deepEqual(findings, []);
    assert.deepEqual(
      findings.map((finding) => `${finding.severity} ${finding.subject}`).sort(),
      leaves.map((leaf) => `${severity} origins.${leaf}`).sort(),
    );
    assert.equal(status, severity === "error" ? 3 : 0);
    const finding = findings.find(({ subject }) => subject === `origins.${leaves[0]}`);
    assertShown(
      (await valuesShownBy(finding, options)).map((values) => language === "Python" ? values.sort() : values),
    );
  });
}

for (const [language, files] of [["C"], ["C", WITHOUT_TOTAL], ["Python"], ["Perl"]]) {
  Deno.test(`a sound agent in ${language}${files ? " that lacks a row" : ""} breaks none of them`, async () => {
    const { findings, untested } = await run(
      language,
      `check --store --only ${RULES}`,
      optionsFor(language, undefined, files),
    );
    assert.deepEqual(findings, []);
    assert.deepEqual(untested.filter(({ reason }) => /\btime\b/.test(reason)), []);
  });
}

Deno.test("a crash on one metric does not keep the values of the others from being judged", async () => {
  const { findings } = await run("C", "check --only crash,field-crossed", optionsFor("C", "crossed,crashes"));
  assert.deepEqual(findings.map(({ rule, subject }) => `${rule} ${subject}`).sort(), [
    "crash origins.model",
    "field-crossed origins.flushed",
    "field-crossed origins.merged",
  ]);
});

Deno.test("fuzz does not blame a missing row for what earlier damage has left behind", async () => {
  const options = optionsFor("C", "remembers-huge");
  const { findings } = await run("C", "fuzz --seed 1 --jobs 1 --cases 200 origins.merged", options);
  assert.deepEqual(findings, []);
});

Deno.test("a value that changes by itself now and then is not taken for the work of a store", async () => {
  const options = optionsFor("C", "drifts");
  assert.deepEqual((await run("C", "check --store --only store-refused-change", options)).findings, []);
});

Deno.test("check stores nothing without --store", async () => {
  const { findings } = await run("C", `check --only ${RULES}`, optionsFor("C", "assigns-first"));
  assert.deepEqual(findings, []);
});

Deno.test("fuzz finds a value below zero when a row is missing, and blames no sound agent for it", async () => {
  const command = "fuzz --seed 1 --jobs 1 --cases 200 origins.own";
  const isUnderflow = ({ rule }) => rule === "value-underflow";
  const options = optionsFor("C", "below-zero");
  const [finding] = (await run("C", command, options)).findings.filter(isUnderflow);
  assert.equal(finding.subject, "origins.own");
  assert.match((await records(finding.reproduce, options)).output, /18446744073709549516/);
  for (
    const files of [{ stats: "total 5000\nshared 2100\n" }, {
      stats: "opened 1\ntotal 18446744073709551000\nshared 5\n",
    }]
  ) {
    assert.deepEqual((await run("C", command, optionsFor("C", undefined, files))).findings.filter(isUnderflow), []);
  }
});
