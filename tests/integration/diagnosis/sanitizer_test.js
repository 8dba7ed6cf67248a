// An agent that was built with a sanitizer just opens, and its post-mortem has the head of the report.
import assert from "node:assert/strict";
import { assertCalls, built, FETCH, placeOf, postMortemOf } from "../../support/mishaps.js";
import { records, TRANSPORTS } from "../../support/run.js";

const ADDRESS = "-g -fsanitize=address";
const UNDEFINED = "-g -fsanitize=undefined";

function assertHead({ sanitizerReport, log }, first) {
  assert.match(sanitizerReport[0], first);
  assert.doesNotMatch([...sanitizerReport, ...log].join("\n"), /Shadow byte|redzone|dbpmda-host/);
}

for (const transport of TRANSPORTS) {
  for (const options of [ADDRESS, `${ADDRESS},undefined`, `${ADDRESS} -static-libasan`]) {
    Deno.test(`${transport}, ${options}: a sound agent answers, and an overrun has its line`, async () => {
      const opening = await built(transport, options);
      const sound = await records([opening, "getdesc on", FETCH, "close"], { fault: "leak" });
      assert.deepEqual(sound.filter(({ ok, postMortem }) => !ok || postMortem), []);
      assert.equal(sound[2].metrics[0].values[0].value, 42);

      const postMortem = await postMortemOf(opening, "overrun");
      assertHead(postMortem, /AddressSanitizer: heap-buffer-overflow/);
      assert.ok(postMortem.sanitizerReport.some((line) => line.endsWith(placeOf("allocation"))));
      assert.equal(postMortem.backtrace[0], `#0 fill (${placeOf("fill")})`);
    });
  }

  Deno.test(`${transport}: AddressSanitizer's other reports have their lines`, async () => {
    const cases = {
      null: [/SEGV on unknown address/, `follow_null (${placeOf("follow_null")})`],
      free: [/double-free/, `free_twice (${placeOf("free_twice")})`],
      recurse: [/stack-overflow/, `value_of (${placeOf("first call")})`],
      smash: [/stack-buffer-overflow/, `fill (${placeOf("fill")})`],
    };
    for (const [fault, [first, call]] of Object.entries(cases)) {
      const postMortem = await postMortemOf(await built(transport, ADDRESS), fault);
      assertHead(postMortem, first);
      assertCalls(postMortem, call);
    }
  });

  Deno.test(`${transport}: undefined behaviour that the agent survives is shown with its request`, async () => {
    const [, , fetch] = await records([await built(transport, UNDEFINED), "getdesc on", FETCH], { fault: "overflow" });
    assert.equal(fetch.metrics[0].values[0].value, 42);
    assert.match(fetch.log[0], new RegExp(`${placeOf("overflow")}:\\d+: runtime error: signed integer overflow`));
  });

  Deno.test(`${transport}: undefined behaviour that ends the agent has its line`, async () => {
    const postMortem = await postMortemOf(await built(transport, `${UNDEFINED} -fno-sanitize-recover=all`), "overflow");
    assertHead(postMortem, /runtime error: signed integer overflow/);
    assert.equal(postMortem.backtrace[0], `#0 value_of (${placeOf("overflow")})`);
  });
}

Deno.test("a DSO that needs AddressSanitizer gets a process of its own, even with --in-process", async () => {
  assertHead(await postMortemOf(await built("dso", ADDRESS), "overrun", { flags: ["--in-process"] }), /heap-buffer/);
});
