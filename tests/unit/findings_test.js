// How findings are folded, selected and laid out. The properties are seeded.
import assert from "node:assert/strict";
import fc from "fast-check";
import { layoutOf } from "../../src/commands/testing/finding_text.ts";
import { compareWithBaseline } from "../../src/findings/baseline.ts";
import { keyOf } from "../../src/findings/finding.ts";
import { byCause, countCauses, Findings } from "../../src/findings/findings.ts";
import { Selection } from "../../src/findings/selection.ts";
import { distinctCauses } from "../../src/fuzz/causes.ts";
import { junitReport } from "../../src/output/junit.ts";
import { RULES } from "../../src/rules/table.ts";

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 19, numRuns: 200 });

const breaches = fc.array(fc.record({
  rule: fc.constantFrom("crash", "help-missing", "memory-leak"),
  subject: fc.constantFrom("a.x", "a.y", "b.x"),
  request: fc.constantFrom("fetch", "text"),
  severity: fc.constantFrom(undefined, "warning", "error"),
  cause: fc.constantFrom("one", "two", "three"),
  seen: fc.constant("it did"),
  reproduce: fc.constant([]),
}));

function folded(all, selection = new Selection([])) {
  const findings = new Findings(selection, RULES);
  for (const breach of all) findings.add(breach);
  return findings.all;
}

const gistOf = (findings) => findings.map((finding) => `${keyOf(finding)} ${finding.severity}`).sort();

Deno.test("each key is reported once, whatever the order, with the worst severity that it came with", () => {
  holds(breaches, (all) => {
    const isError = (key) =>
      all.some((each) => keyOf(each) === key && (each.severity ?? RULES[each.rule].severity) === "error");
    const expected = [...new Set(all.map(keyOf))].map((key) => `${key} ${isError(key) ? "error" : "warning"}`).sort();
    assert.deepEqual([gistOf(folded(all)), gistOf(folded(all.toReversed()))], [expected, expected]);
  });
});

Deno.test("groups hold every finding once, and a cause with an error counts as one error", () => {
  holds(breaches, (all) => {
    const findings = folded(all);
    assert.deepEqual(gistOf(byCause(findings).flat()), gistOf(findings));
    const withErrors = new Set(findings.filter(({ severity }) => severity === "error").map(({ cause }) => cause));
    assert.equal(countCauses(findings, "error"), withErrors.size);
  });
});

Deno.test("a skip takes out its rule within its subtree, and nothing else", () => {
  holds(breaches, (all) => {
    const rest = all.filter(({ rule, subject }) => rule !== "crash" || !subject.startsWith("a."));
    assert.deepEqual(gistOf(folded(all, new Selection(["crash:a"]))), gistOf(folded(rest)));
  });
});

Deno.test("a baseline splits findings into fresh and known, and names what has gone", () => {
  holds(breaches, breaches, (now, before) => {
    const [findings, baseline] = [folded(now), folded(before)];
    const { fresh, known, gone } = compareWithBaseline(findings, baseline, () => true);
    assert.deepEqual(gistOf([...fresh, ...known]), gistOf(findings));
    assert.deepEqual([...known, ...gone].map(keyOf).sort(), baseline.map(keyOf).sort());
  });
});

Deno.test("without a cause, findings that differ only in names and numbers have one", () => {
  const seen = ['a.x gave "3" in 12 s', 'b.y gave "z" in 7 s', "it gave nothing"];
  const findings = folded(
    seen.map((text, index) => ({ rule: "crash", subject: `m${index}`, request: "fetch", seen: text })),
  );
  assert.deepEqual(findings.map(({ cause }) => cause), [1, 1, 2]);
});

function proven(rule, cause, source, kind, size, more = {}) {
  const feed = { kind: "feed", input: { kind: "file", name: source }, damage: { kind, size, rows: [] } };
  return { shrunk: "wholly", proof: { scenario: { start: [feed], steps: [] }, symptom: { rule, cause, ...more } } };
}

Deno.test("what one overrun goes on to do is not reported beside it", () => {
  const events = [
    proven("crash", "far", "/a", "longField", 900),
    proven("value-duplicate", "garbled", "/a", "moreFields", 90),
    proven("crash", "near", "/a", "longField", 40),
    proven("crash", "rows", "/a", "manyRows", 70),
    proven("crash", "missing", "/a", "missing", 1),
    proven("crash", "effect", "/b", "longField", 20),
    proven("memory-overrun", "heap", "/b", "longField", 33, { accessedAt: "f" }),
    proven("memory-overrun", "another", "/b", "longField", 99, { accessedAt: "g" }),
  ];
  const causes = distinctCauses(events).map(({ proof }) => proof.symptom.cause);
  assert.deepEqual(causes, ["near", "rows", "missing", "heap", "another"]);
});

Deno.test("a terminal's lines have the clauses, and the frames apart", () => {
  const where = "f (a.c:1) < g (a.c:2)";
  assert.deepEqual(layoutOf({ seen: `it died in ${where}; its log says "a; b"`, where }), {
    seen: ["it died", 'its log says "a; b"'],
    where: ["f (a.c:1)", "called by g (a.c:2)"],
  });
  assert.deepEqual(layoutOf({ seen: "it lost a block, allocated in f (a.c:1)", where: "f (a.c:1)" }), {
    seen: ["it lost a block"],
    where: ["allocated in f (a.c:1)"],
  });
});

Deno.test("no two cases of a JUnit suite have one name", () => {
  const report = junitReport(["a", "a", "b"].map((suite) => ({ suite, name: "crash", seconds: 0 })));
  assert.deepEqual(report.match(/ name="crash[^"]*"/g), [' name="crash"', ' name="crash (2)"', ' name="crash"']);
});
