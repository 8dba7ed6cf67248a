import assert from "node:assert/strict";
import { masked } from "../../support/compare.js";
import { BINARY, dbpmda, execute, FAULTY, ROOT, SAMPLE, SIMPLE, TRANSPORTS } from "../../support/run.js";

const NO_PCP = { PCP_CONF: "/absent", PCP_DIR: undefined, PMNS_DEFAULT: undefined, LD_LIBRARY_PATH: undefined };
const KEPT = Deno.readFileSync(`${ROOT}/tests/fixtures/version-1.rec`);
const replay = async (commands, options) =>
  (await dbpmda(["open replay file", ...commands], { ...options, env: NO_PCP })).output;

for (const transport of TRANSPORTS) {
  Deno.test(`${transport}: a replay gives the same output without the agent or PCP`, async () => {
    const commands = [
      "fetch sample.dupnames.two.seconds sample.colour",
      "getiname on",
      "fetch sample.colour",
      "profile 29.1 none",
      "fetch sample.colour",
      'store sample.long.write_me "5"',
      "text sample.bin",
      "label item sample.bin",
      "desc sample.bad.unknown",
      'attr 11 "0"',
      ...transport === "pipe" ? ["fetch sample.secret.bar"] : [],
    ];
    const { output, cwd } = await dbpmda(["record file", SAMPLE[transport], ...commands]);
    assert.equal(masked(await replay(commands, { cwd })), masked(output.slice(output.indexOf("PMID(s)"))));
  });
}

Deno.test("a recording holds every agent opened until record off", async () => {
  const { cwd } = await dbpmda([
    "record file",
    SIMPLE.dso,
    "desc simple.color",
    "open demo",
    "desc demo.load",
    "record off",
    "desc demo.uptime",
  ]);
  assert.match(
    await replay(["desc demo.load", "desc simple.color", "desc 509.0.1"], { cwd }),
    /float[^]*32-bit int[^]*"desc 509\.0\.1" was not recorded/,
  );
});

Deno.test("a crash is recorded, and so is all before it", async () => {
  for (const [flags, end] of [[[], /SIGSEGV/], [["--in-process"], /not recorded/]]) {
    const { cwd } = await dbpmda(["record file", FAULTY.dso, "fetch faulty.ratio", "fetch 400.0.3"], {
      fault: "crash:fetch",
      flags,
    });
    const output = await replay(["fetch faulty.ratio", "fetch 400.0.3"], { cwd });
    assert.match(output, /value 0\.5/);
    assert.match(output, end);
  }
});

Deno.test("a recording of format version 1 replays", async () => {
  const output = await replay(["getiname on", ...Array(3).fill("fetch simple.color")], { files: { file: KEPT } });
  assert.match(output, /"green"\] value 101[^]*"green"\] value 102[^]*was not recorded again: the recording has 2\n$/);
});

Deno.test("a recording that was cut short, or saved with CRLF, opens; a damaged one says where", async () => {
  const text = new TextDecoder().decode(KEPT);
  const commands = ["getiname on", "fetch simple.color"];
  assert.match(await replay(commands, { files: { file: text.slice(0, -20) } }), /cut short[^]*value 101/);
  assert.match(
    await replay(commands, { files: { file: `\ufeff${text.replaceAll("\n", "\r\n")}` } }),
    /^PMID[^]*value 101/,
  );
  assert.match(await replay([], { files: { file: text.replace('{"open"', "oops") } }), /line 2 is damaged/);
  assert.match(await replay([], { files: { file: text.replace('"version":1', '"version":9') } }), /version 9/);
  assert.match(await replay([], { files: { file: "hello" } }), /not a dbpmda recording/);
});

Deno.test("an existing file is not overwritten", async () => {
  const { output, cwd } = await dbpmda(["record file", "open demo"], { files: { file: "precious" } });
  assert.match(output, /already exists/);
  assert.equal(Deno.readTextFileSync(`${cwd}/file`), "precious");
});

/** A limit on the size of files stands for a full disk, which only root could make. */
function withRoomFor(bytes, commands) {
  const flags = commands.flatMap((command) => ["-c", command]);
  return execute(["sh", "-c", `trap "" XFSZ; exec prlimit --fsize=${bytes} "$@"`, "sh", BINARY, ...flags]);
}

Deno.test("a recording that got no exchange for lack of room leaves no file", async () => {
  await dbpmda([]);
  for (const bytes of [0, 20, 100]) {
    const { output, cwd } = await withRoomFor(bytes, ["record file", "open demo", "desc demo.load"]);
    assert.match(output, /^.*Error: .*file.*: File too large$/m);
    assert.deepEqual([...Deno.readDirSync(cwd)], []);
  }
});

Deno.test("a recording that runs out of room keeps what it has", async () => {
  const commands = ["record file", "open demo", ...Array(20).fill("fetch demo.setting")];
  const { output, cwd } = await withRoomFor(1000, commands);
  assert.match(output, /the recording file has stopped: File too large/);
  assert.match(await replay(["fetch demo.setting"], { cwd }), /value 42/);
});

Deno.test("a recording with a blank first line opens", async () => {
  const files = { file: `\n${new TextDecoder().decode(KEPT)}` };
  assert.match(await replay(["getiname on", "fetch simple.color"], { files }), /^PMID[^]*value 101/);
});
