// A replay gives the post-mortem of the original.
import assert from "node:assert/strict";
import { built, FETCH, FOLDER, openingIn, SCRIPTS } from "../../support/mishaps.js";
import { FAULTY, records, ROOT, TRANSPORTS } from "../../support/run.js";

const isFetch = ({ command }) => command === "fetch";
const postMortemsIn = (all) => all.flatMap(({ postMortem }) => postMortem ?? []);

async function assertReplayed(opening, fault, commands, count = 1) {
  const original = await records(["record file", opening, ...commands], { fault });
  const replayed = await records(["open replay file", ...commands.filter((command) => command !== "reopen")], {
    cwd: original.cwd,
  });
  assert.equal(postMortemsIn(original).length, count);
  assert.deepEqual(postMortemsIn(replayed), postMortemsIn(original));
  assert.deepEqual(replayed.find(isFetch)?.log, original.find(isFetch)?.log);
  for (const { backtrace } of postMortemsIn(replayed)) assert.notDeepEqual(backtrace, []);
}

for (const transport of TRANSPORTS) {
  Deno.test(`${transport}: of a crash in a request, also from status`, () =>
    assertReplayed(openingIn(FOLDER, transport), "null", ["desc 410.0.0", FETCH, "desc 410.0.0", "status"], 2));

  Deno.test(`${transport}: of a sanitizer's report`, async () =>
    assertReplayed(await built(transport, "-g -fsanitize=address"), "overrun", [FETCH]));

  Deno.test(`${transport}: of a crash at the start`, () => assertReplayed(FAULTY[transport], "crash:init", []));

  Deno.test(`${transport}: of a crash at the end`, () =>
    assertReplayed(FAULTY[transport], "crash:end", ["desc faulty.ratio", "close"]));

  Deno.test(`${transport}: of each agent in a recording`, () =>
    assertReplayed(openingIn(FOLDER, transport), "null", [FETCH, "reopen", FETCH], 2));
}

Deno.test("of a script", () => assertReplayed(SCRIPTS.Python, "null", [FETCH]));

Deno.test("of the kept recording of version 2", async () => {
  const commands = [`open replay ${ROOT}/tests/fixtures/version-2.rec`, "fetch simple.color", "fetch simple.color"];
  const [, first, second] = await records(commands);
  assert.equal(first.postMortem, undefined);
  assert.deepEqual([second.postMortem.pid, second.postMortem.signal], [4242, "SIGSEGV"]);
});
