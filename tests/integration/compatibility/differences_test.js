// Each deliberate difference in docs/compatibility.md that no other file tests.
import assert from "node:assert/strict";
import { masked } from "../../support/compare.js";
import {
  BINARY,
  dbpmda,
  execute,
  FAULTY,
  PMDAS,
  SAMPLE,
  SCALE,
  scratch,
  SIMPLE,
  start,
  until,
} from "../../support/run.js";

const outputOf = async (commands, options) => (await dbpmda(commands, options)).output;

Deno.test("strings, 64-bit values and nothing at all can be stored into a DSO", async () => {
  const stores = ['store sample.string.write_me "hi"', 'store sample.ulonglong.write_me "18446744073709551615"'];
  const output = await outputOf([
    SAMPLE.dso,
    ...stores,
    "getdesc on",
    "fetch sample.string.write_me sample.ulonglong.write_me",
    'store sample.string.write_me ""',
    "fetch sample.string.write_me",
  ]);
  assert.match(output, /value "hi"\n.*\n +value 18446744073709551615\n[^]*value ""\n$/);
});

Deno.test("a DSO older than interface 7 has no labels", async () => {
  assert.match(
    await outputOf([FAULTY.dso, "label domain", "desc faulty.number"], { env: { INTERFACE: "6" } }),
    /has no labels\nPMID: 400/,
  );
});

Deno.test("a DSO of PCP 7 reports PMAPI version 4", async () => {
  assert.match(await outputOf([FAULTY.dso, "status"], { fault: "pmapi-4" }), /PMAPI Version: +4/);
});

Deno.test("what is out of range is refused, with the range", async () => {
  const output = await outputOf([
    SAMPLE.pipe,
    'store sample.long.write_me "2147483648"',
    'store sample.ulonglong.write_me "-1"',
    "desc 29.4096.0",
    "instance 512.1",
    "getdesc on",
    "fetch sample.long.write_me",
  ]);
  assert.match(
    output,
    /\(-2147483648 to 2147483647\)[^]*\(0 to 18446744073709551615\)[^]*\(0 to 4095\)[^]*\(0 to 511\)[^]*value 13\n$/,
  );
});

Deno.test("hex digits, keywords as names, and programs on the PATH are accepted", async () => {
  const options = {
    files: { root: "root { status 253:0:1 }" },
    flags: ["-n", "root"],
    env: { PATH: `${PMDAS}/simple` },
  };
  const output = await outputOf(["open pipe pmdasimple", "desc 0x3f400001", "desc status"], options);
  assert.equal(output.match(/InDom: 253\.0/g).length, 2);
});

Deno.test("a long argument reaches the agent whole, and no shell sees it", async () => {
  const argument = `$(touch planted);${"x".repeat(100_000)}`;
  const { cwd } = await dbpmda([`open pipe /bin/sh -c 'printf %s "$0" > seen' "${argument}"`]);
  assert.equal(Deno.readTextFileSync(`${cwd}/seen`), argument);
  assert.deepEqual([...Deno.readDirSync(cwd)].map(({ name }) => name), ["seen"]);
});

Deno.test("watch gives xterm the file name as one argument", async () => {
  const cwd = scratch({ xterm: '#!/bin/sh\nprintf "%s\\n" "$@" > part; /bin/mv part arguments\n', "a;b $c": "" });
  Deno.chmodSync(`${cwd}/xterm`, 0o755);
  const running = start([BINARY], { cwd, env: { DISPLAY: "none", PATH: cwd } });
  running.type('watch "a;b $c"\n');
  await until(() => [...Deno.readDirSync(cwd)].some(({ name }) => name === "arguments"));
  assert.match(Deno.readTextFileSync(`${cwd}/arguments`), /\n-e\ntail\n-f\na;b \$c\n$/);
  await running.finish();
});

Deno.test("without a display, watch follows the file here", async () => {
  const running = start([BINARY], { cwd: scratch({ log: "old\n" }), env: { DISPLAY: undefined } });
  running.type("watch log\n");
  await running.sees(/\[log\] old/);
  Deno.writeTextFileSync(`${running.cwd}/log`, "new\n", { append: true });
  await running.sees(/\[log\] new/);
  await running.finish();
});

Deno.test("without PCP the namespace is empty, and the demo works", async () => {
  const env = { PCP_CONF: "/absent", PCP_DIR: undefined, PCP_VAR_DIR: undefined, PMNS_DEFAULT: undefined };
  assert.match(
    await outputOf(["desc simple.color", "open demo", "traverse demo"], { env }),
    /Unknown metric name[^]*(\n {3}demo\.\S+){5}/,
  );
});

Deno.test("the default namespace is found through PCP_CONF, PCP_DIR and PCP_VAR_DIR", async () => {
  const cwd = scratch({
    "var/pmns/root": "root { found 1:2:3 }",
    "etc/pcp.conf": "# note\nPCP_VAR_DIR=var\n",
    "other.conf": "PCP_VAR_DIR=/absent\n",
  });
  for (const env of [{ PCP_CONF: "etc/pcp.conf" }, { PCP_DIR: cwd }, { PCP_CONF: "other.conf", PCP_VAR_DIR: "var" }]) {
    assert.match(
      await outputOf(["desc found"], { cwd, env: { PMNS_DEFAULT: undefined, PCP_CONF: undefined, ...env } }),
      /^Warning: No PMDA/,
    );
  }
});

Deno.test("a service name is mapped to its real port", async () => {
  const { output } = await dbpmda(['open socket inet "tcpmux" surplus']);
  assert.match(output, /Mapped tcpmux to port number 1\n|Failed to map/);
  assert.doesNotMatch(output, /256|Connect/);
});

Deno.test("an illegal character does not swallow the next command", async () => {
  assert.match(await outputOf(["desc @", "timer"]), /Illegal character\n.*\ntimer on \| off\n$/);
});

const utf16 = (text, isLittle) =>
  Uint8Array.from(
    [...text].flatMap((unit) => [unit.charCodeAt(0) & 255, unit.charCodeAt(0) >> 8][isLittle ? "slice" : "reverse"]()),
  );
const SAVINGS = {
  "CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "CR alone": (text) => text.replaceAll("\n", "\r"),
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16LE": (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`, true),
  "UTF-16BE": (text) => utf16(`\ufeff${text}`, false),
  "UTF-16 without a mark": (text) => utf16(text, true),
  "tabs": (text) => text.replaceAll(" ", "\t"),
  "Latin-1 comments": (text) => Uint8Array.from(text, (character) => character.charCodeAt(0)),
  "no final newline": (text) => text.trimEnd(),
};

for (const [title, save] of Object.entries(SAVINGS)) {
  Deno.test(`scripts and namespaces read the same with ${title}`, async () => {
    const script = `${SIMPLE.pipe}\n# café\ngetdesc on\nfetch mine\n`,
      files = { root: save("root { /* café */\n mine 253:0:0 }\n") };
    const runs = [[save(script), [], {}], [[], ["script"], { script: save(script) }], [[], [], {
      ".dbpmdarc": save(script),
    }]];
    for (const [input, flags, more] of runs) {
      const output = masked(await outputOf(input, { flags: ["-n", "root", ...flags], files: { ...files, ...more } }));
      assert.match(output, /253\.0\.0 \(mine\): .*\n {3}value 1\n/);
      assert.doesNotMatch(output, /Error/);
    }
  });
}

Deno.test("keywords may be in any letter case", async () => {
  const output = await outputOf([
    SIMPLE.pipe.replace("open pipe", "OPEN Pipe"),
    "GetDesc ON",
    "Profile 253.0 NONE",
    "FETCH simple.color",
  ]);
  assert.match(output, /No values returned/);
});

Deno.test("a program can drive us line by line", async () => {
  const running = start([BINARY, "-i"]);
  await running.sees(/^dbpmda> $/);
  running.type(`${SIMPLE.pipe}\ndesc simple.color\n`);
  await running.sees(/Units: none\ndbpmda> $/);
  assert.equal((await running.finish()).status, 0);
});

Deno.test("a closed stdout ends us quietly, with the status of SIGPIPE", async () => {
  const cwd = scratch({ script: `${SCALE.pipe}\n${"fetch scale.string\n".repeat(1000)}` });
  const { output } = await execute(["/bin/sh", "-c", '{ "$0" < script; echo status $? >&2; } | head -1', BINARY], {
    cwd,
    env: { INSTANCES: "1000" },
  });
  assert.match(output, /^Start pmdascale .*\nstatus 141\n$/);
});

Deno.test("debug pdu shows both directions, field by field", async () => {
  for (const opening of Object.values(SIMPLE)) {
    assert.match(
      await outputOf([opening, "debug pdu", "desc simple.color"]),
      /Sent DESC_REQ[^]*3f400001 +pmid: 253\.0\.1\nReceived DESC [^]*sem: instant/,
    );
  }
});

Deno.test("after not-ready, each request gets its own reply", async () => {
  const output = await outputOf([
    SAMPLE.pipe,
    'store sample.not_ready "1"',
    "fetch sample.long.one",
    "fetch sample.long.ten",
    "getdesc on",
    "fetch sample.long.hundred",
  ]);
  assert.match(output, /now responsive[^]*\(sample\.long\.hundred\).*\n {3}value 100\n$/);
});
