// Scenarios, the shrinker and the not-ready protocol, against models of an agent. The properties are seeded.
import assert from "node:assert/strict";
import fc from "fast-check";
import { ErrorCode } from "../../src/codec/constants.ts";
import { makeIndom, makePmid } from "../../src/codec/identifiers.ts";
import { commandsOf } from "../../src/harness/commands.ts";
import { fewest, fewestOrNone, lowest } from "../../src/harness/minimize.ts";
import { Patience } from "../../src/harness/patience.ts";
import { commandsShowing, seenIn } from "../../src/harness/proof_text.ts";
import { Readiness } from "../../src/harness/readiness.ts";
import {
  departureRequest,
  descRequest,
  fetchRequest,
  instanceRequest,
  storeRequest,
} from "../../src/harness/requests.ts";
import { growthBetween, heapOf } from "../../src/harness/resources/heap.ts";
import { feedsOf, feedStep, isLegal, isRequest, repeated } from "../../src/harness/scenario.ts";
import { shrink } from "../../src/harness/shrink.ts";
import { identityOf } from "../../src/harness/symptoms/symptom.ts";
import { systematicDamage } from "../../src/inputs/damage/catalogue.ts";
import { rowsOf, supplyOf, textOfRow } from "../../src/inputs/damage/damage.ts";

const holds = (...parts) => fc.assert(fc.property(...parts), { seed: 19, numRuns: 100 });

const INDOM = makeIndom(400, 0);
const METRICS = Array.from({ length: 40 }, (_, item) => {
  const pmid = makePmid(400, 0, item);
  return { name: `tiny.m${item}`, pmid, isDynamic: false, desc: { pmid, indom: INDOM } };
});
const INSTANCES = Array.from({ length: 50 }, (_, inst) => ({ inst, name: `i${inst}` }));
const MODEL = {
  isDso: false,
  described: new Map(METRICS.map((metric) => [metric.pmid, metric])),
  listings: new Map([[INDOM, { instances: INSTANCES, count: INSTANCES.length }]]),
};
const FILE = { kind: "file", name: "/stats", form: "text", text: "name reads\nsda 12\nsdb 7\n" };
const ATTRIBUTES = [[14, "77"], [12, "0"], [11, "0"]];

const scenarioOf = (steps, more) => ({ start: [], attributes: [], steps, ...more });
const metrics = fc.uniqueArray(fc.constantFrom(...METRICS), { minLength: 1 });
const requests = fc.oneof(metrics.map((some) => fetchRequest(some)), fc.constantFrom(...METRICS).map(descRequest));
const damages = fc.constantFrom(...systematicDamage(FILE, "all").filter(({ size }) => size < 1000));
const steps = fc.oneof(
  requests,
  damages.map((damage) => feedStep(FILE, damage)),
  fc.constant({ kind: "wait", seconds: 2 }),
);
const scenarios = fc.array(steps, { minLength: 1, maxLength: 12 }).map((all) =>
  scenarioOf(all, {
    attributes: ATTRIBUTES,
    start: [feedStep(FILE, { kind: "intact", size: 1, rows: rowsOf(FILE.text) })],
  })
);
const fetches = ({ steps }, metric) => steps.some((step) => step.kind === "fetch" && step.pmids.includes(metric.pmid));
const textsIn = (scenario) =>
  feedsOf(scenario).map(({ damage }) => damage.rows.map((row) => textOfRow(row, damage.size)).join(""));

Deno.test("a scenario is plain data: a clone of it is spelt the same", () => {
  holds(scenarios, (scenario) => assert.deepEqual(commandsOf(structuredClone(scenario)), commandsOf(scenario)));
  const store = storeRequest(METRICS[0], 3, 2n ** 63n);
  assert.deepEqual(structuredClone(store), store);
});

Deno.test("each step has a command, in order, after the attributes", () => {
  holds(scenarios, (scenario) => {
    const { before, after } = commandsOf(scenario);
    assert.equal(before.length, 1);
    assert.deepEqual(after.map((line) => line.split(" ")[0]), [
      "attr",
      "attr",
      "attr",
      ...scenario.steps.map(({ kind }) => kind),
    ]);
  });
});

Deno.test("a client is introduced when it first comes, and again after it has left", () => {
  const ask = { ...descRequest(METRICS[0]), client: 2 };
  const { after } = commandsOf(scenarioOf([ask, departureRequest(2, ask), ask], { attributes: [[11, "5"]] }));
  const [attribute, desc] = ['attr "userid" "5"', "desc tiny.m0"];
  assert.deepEqual(after, [
    attribute,
    "client 2",
    attribute,
    desc,
    "client 2 close",
    desc,
    "client 2",
    attribute,
    desc,
  ]);
});

Deno.test("a client cannot leave before it has come, and a first feed cannot follow a request", () => {
  const ask = descRequest(METRICS[0]);
  const feed = feedStep(FILE, systematicDamage(FILE, "common")[0]);
  const all = [[departureRequest(2, ask)], [ask, feed], [feed, ask, feed]].map((steps) => isLegal(scenarioOf(steps)));
  assert.deepEqual(all, [false, false, true]);
});

Deno.test("fewest keeps just the items that are needed, in their order", () => {
  holds(fc.uniqueArray(fc.nat(199), { minLength: 1, maxLength: 4 }), (needed) => {
    const kept = fewest([...Array(200).keys()], (rest) => needed.every((item) => rest.includes(item)));
    assert.deepEqual(kept, needed.toSorted((a, b) => a - b));
  });
});

Deno.test("fewest gives up soon where every item is needed, and only fewestOrNone tries none", () => {
  let tries = 0;
  assert.equal(fewest(Array(5000).fill(0), () => !++tries).length, 5000);
  assert.ok(tries < 200, `${tries} tries`);
  assert.deepEqual([fewest([1, 2], () => true).length, fewestOrNone([1, 2], () => true)], [1, []]);
});

Deno.test("lowest finds any limit", () => {
  holds(fc.integer({ min: 1, max: 9000 }), (limit) => lowest(9000, (size) => size >= limit) === limit);
});

Deno.test("whatever the test, the shrinker gives a legal scenario that passes it, and no longer a one", () => {
  holds(scenarios, fc.func(fc.boolean()), (scenario, verdict) => {
    const test = (candidate) => candidate === scenario || verdict(JSON.stringify(commandsOf(candidate)));
    const least = shrink(scenario, MODEL, test);
    assert.ok(test(least) && isLegal(least) && least.steps.length <= scenario.steps.length);
  });
});

Deno.test("a fault of one metric comes down to one fetch of it, without feeds or attributes", () => {
  holds(scenarios, fc.constantFrom(...METRICS), (scenario, guilty) => {
    const whole = { ...scenario, steps: [...scenario.steps, fetchRequest(METRICS)] };
    const least = shrink(whole, MODEL, (candidate) => fetches(candidate, guilty));
    assert.deepEqual(commandsOf(least), { before: [], after: [`fetch ${guilty.name}`] });
  });
});

Deno.test("only the attribute that a fault needs stays", () => {
  const test = ({ attributes }) => attributes.some(([key]) => key === 12);
  const least = shrink(scenarioOf([descRequest(METRICS[0])], { attributes: ATTRIBUTES }), MODEL, test);
  assert.deepEqual(least.attributes, [[12, "0"]]);
});

Deno.test("a fault of one instance gets a profile, and a fault of all gets none", () => {
  const isWanted = ({ profile: { indoms: [entry] } }, inst) => !entry || entry.instances.includes(inst);
  holds(fc.nat(49), (guilty) => {
    const least = shrink(scenarioOf([fetchRequest([METRICS[0]])]), MODEL, ({ steps }) => isWanted(steps[0], guilty));
    assert.deepEqual(least.steps[0].profile.indoms[0].instances, [guilty]);
  });
  assert.deepEqual(commandsOf(shrink(scenarioOf([fetchRequest(METRICS)]), MODEL, () => true)).after, ["fetch tiny.m0"]);
});

Deno.test("a fault of wear keeps its repeats, and loses the other requests", () => {
  const round = [instanceRequest(INDOM), descRequest(METRICS[1]), fetchRequest([METRICS[2]])];
  const stepsUntilWorn = ({ steps }) => {
    let count = 0;
    return steps.findIndex(({ kind }) => kind === "fetch" && ++count === 300) + 1 || false;
  };
  const least = shrink(scenarioOf(repeated(round, 300)), MODEL, stepsUntilWorn);
  assert.deepEqual(commandsOf(least).after, Array(300).fill("fetch tiny.m2"));
});

Deno.test("damage comes down to its least size and its one row", () => {
  const damage = systematicDamage(FILE, "common").find(({ kind, size }) => kind === "longField" && size === 9000);
  const whole = scenarioOf([fetchRequest(METRICS)], { start: [feedStep(FILE, damage)] });
  const least = shrink(whole, MODEL, (candidate) => textsIn(candidate).some((text) => /\w{33}/.test(text)));
  assert.deepEqual(textsIn(least), [`sdb${"x".repeat(30)} 7\n`]);
});

Deno.test("the rows of any text, however large, add up to it", () => {
  holds(fc.string({ unit: fc.constantFrom("a", " ", "\n") }), fc.constantFrom(1, 3000, 40_000), (piece, count) => {
    const rows = rowsOf(piece.repeat(count));
    assert.ok(rows.length <= 4003);
    assert.ok(rows.map(({ healthy }) => healthy).join("") === piece.repeat(count));
  });
  assert.deepEqual(supplyOf({ rows: rowsOf("a/\nb\n"), size: 1, isFolder: true }).names, ["a/", "b"]);
});

Deno.test("a symptom without a cause, and any stall, is known by the source that was damaged", () => {
  const identities = [{ rule: "crash" }, { rule: "crash", cause: "here" }, { rule: "slow-reply", cause: "here" }];
  assert.deepEqual(identities.map((each) => identityOf(each, "/stats")), [
    "crash with /stats",
    "here",
    "hang with /stats",
  ]);
});

Deno.test("a proof's commands bring what its symptom needs to show", () => {
  const request = fetchRequest([METRICS[0]]);
  const shown = (symptom) => commandsShowing({ scenario: scenarioOf([request]), symptom: { request, ...symptom } }, 5);
  assert.deepEqual(shown({ rule: "hang" }), { before: ["timeout 5"], after: [request.command, "where"] });
  assert.deepEqual(shown({ rule: "double-free", needsProbe: true }), {
    before: ["probe on"],
    after: [request.command, "probe"],
  });
  const worn = { scenario: scenarioOf([request, request]), symptom: { rule: "crash", seen: "it died", request } };
  assert.equal(seenIn(worn), 'on "fetch tiny.m0", as it was asked for time 2, it died');
  assert.ok(isRequest(request));
});

Deno.test("a site grows only if it gains blocks or bytes in step with the rounds", () => {
  const heap = (counts) =>
    heapOf(counts.map(([count, bytes], site) => ({ site, tag: 1, pmid: 0, count, bytes, lost: 0 })));
  const growths = growthBetween(
    heap([[1, 8], [1, 8], [1, 8], [9, 72]]),
    heap([[1, 8], [513, 4104], [1, 9000], [2, 16]]),
    512,
  );
  assert.deepEqual(growths.map(({ site, count }) => [site, count]), [[1, 512], [2, 0]]);
});

/** Asks once, of a daemon that gives these codes and then an answer. Returns the reply, and the breaches. */
function askDaemon(codes, recovery, startsNotReady, hasDamagedInput = false) {
  const breaches = [];
  const line = {
    send: () => codes.length > 0 ? { code: codes.shift(), log: [] } : { answer: 1, log: [] },
    awaitReady: () => recovery,
    note: (seen) => breaches.push(seen),
    hasDamagedInput: () => hasDamagedInput,
  };
  const { answer } = new Readiness(line, new Patience(Infinity), true, startsNotReady).ask(descRequest(METRICS[0]), 1);
  return [answer, breaches.length];
}

const { READY, NOT_READY } = ErrorCode;
const READINESS = {
  '"not ready" and then "ready" is sound': [[[NOT_READY], "ready"], [1, 0]],
  'a reply after "ready" is a breach': [[[NOT_READY], "replied"], [1, 1]],
  'a reply before "ready" is a breach': [[[NOT_READY], "spoke"], [1, 1]],
  'never saying "ready" is a breach': [[[NOT_READY], "silent"], [1, 1]],
  "staying not ready is a fair answer to damaged input": [[[NOT_READY], "silent", undefined, true], [undefined, 0]],
  '"ready" at the start is sound with notready': [[[], "ready", true], [1, 0]],
  '"ready" at the start is a breach without notready': [[[READY], "ready", false], [1, 1]],
  '"ready" at the start is not judged without a pmcd.conf line': [[[READY], "ready"], [1, 0]],
  'no "ready" at the start is a breach with notready': [[[], "silent", true], [1, 1]],
};
for (const [title, [given, expected]] of Object.entries(READINESS)) {
  Deno.test(title, () => assert.deepEqual(askDaemon(...given), expected));
}
