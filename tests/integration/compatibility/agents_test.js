// Real agents, through both tools.
import assert from "node:assert/strict";
import { assertSameAsC, leavesOf } from "../../support/compare.js";
import { FAULTY, PMDAS, realAgent, SAMPLE, SIMPLE, TRANSPORTS } from "../../support/run.js";

const SESSION = [
  "status",
  "desc simple.color",
  "instance 253.0",
  "instance 253.0 1",
  "instance 253.0 blue",
  'instance 253.0 "mauve"',
  "timer on",
  "fetch simple.numfetch, 253.0.1",
  "desc 253.9.9",
  "timer off",
  'store simple.numfetch "42"',
  'store simple.numfetch "4x"',
  "profile 253.0 none",
  "fetch simple.color",
  "profile 253.0 add 2",
  "getdesc on",
  "fetch simple.color simple.numfetch",
  "profile 253.0 all",
  "profile 253.0 delete 1",
  "getiname on",
  "fetch simple.color",
  "text simple.color",
  "text indom 253.0",
  "status",
  "close",
];
const perl = Deno.readTextFileSync(`${PMDAS}/simple/pmdasimple.perl`).replace(/.*set_user.*/, "");
const OPENINGS = {
  ...SIMPLE,
  python: `open pipe /usr/bin/python3 ${PMDAS}/simple/pmdasimple.python`,
  perl: "open pipe /usr/bin/perl agent.pl",
};

for (const [kind, opening] of Object.entries(OPENINGS)) {
  Deno.test(`the simple agent, as ${kind}`, async () => {
    assert.match(
      await assertSameAsC([opening, ...SESSION], { files: { "agent.pl": perl } }),
      /inst \[2 or "blue"\] value/,
    );
  });
}

Deno.test("each line goes to the C tool's stream", async () => {
  await assertSameAsC(["close", SIMPLE.pipe, ...SESSION, "nonsense", "open pipe nothing"], { isSplit: true });
});

const withoutValues = (text) => text.replace(/(value) .*/g, "$1");

for (const transport of TRANSPORTS) {
  Deno.test(`the sample agent's types, names and labels, by ${transport}`, async () => {
    const values = await leavesOf(
      SAMPLE.pipe,
      "sample.long sample.ulong sample.longlong sample.ulonglong.million sample.float sample.double sample.string sample.aggregate sample.bad sample.dupnames.two.bin",
    );
    const fetches = [...values, "sample.event.records sample.event.highres_records"].map((name) => `fetch ${name}`);
    const names = [
      "children sample.secret",
      "traverse sample.secret",
      "pmid sample.secret.bar",
      "name 29.0.1006",
      "pmid sample.no",
      "name 29.0.999",
    ];
    const labels = ["domain", "cluster 29.0", "indom 29.1", "item sample.colour", "instances 29.1", "instances 29.77"]
      .map((form) => `label ${form}`);
    const dso = (line) => transport === "dso" ? line.replace("sample.secret", "sampledso.secret") : line;
    const output = await assertSameAsC([
      SAMPLE[transport],
      ...fetches,
      ...fetches.slice(-1),
      "getdesc on",
      ...fetches,
      ...fetches.slice(-1),
      ...names.map(dso),
      ...labels,
      'attr "uid" "0"',
      "attr 5",
    ]);
    assert.match(output, /event records/);
  });

  for (const [name, domain] of [["linux", 60], ["proc", 3], ["xfs", 11]]) {
    Deno.test(`every metric of the ${name} agent, by ${transport}`, async () => {
      const opening = realAgent(name, domain)[transport], metrics = await leavesOf(opening, "");
      assert.ok(metrics.length > 300);
      // The xfs DSO is of interface 3, and asking it for labels crashes the C tool.
      const verbs = ["desc", "text", "fetch", ...name === "xfs" && transport === "dso" ? [] : ["label item"]];
      const commands = metrics.flatMap((metric) => verbs.map((verb) => `${verb} ${metric}`));
      // Other tests start and end processes and sockets meanwhile, so which instances there are is not compared.
      const simplify = (text) =>
        withoutValues(text).replace(/numval: \d+.*(\n +(inst|value).*)*|No values returned!/g, "VALUES");
      await assertSameAsC([opening, "getdesc on", ...commands], { simplify });
    });
  }

  for (const version of [2, 3, 4, 5, 6]) {
    Deno.test(`an agent of interface ${version}, by ${transport}`, async () => {
      const commands = [
        "status",
        "fetch faulty.colour",
        "text faulty.words",
        "children faulty.dynamic",
        "name 400.1.0",
        'attr 11 "0"',
      ];
      await assertSameAsC([FAULTY[transport], ...commands], { env: { INTERFACE: String(version) } });
    });
  }
}

Deno.test("the linux agent's steady values", async () => {
  const output = await assertSameAsC([
    realAgent("linux", 60).pipe,
    "getiname on",
    "fetch hinv.ncpu kernel.uname.release hinv.cpu.model mem.physmem",
  ]);
  assert.ok(output.includes(`value "${Deno.osRelease()}"`));
});

Deno.test("stores, and the values that they refuse", async () => {
  const stores = [
    ["long", "-17"],
    ["long", "5.5"],
    ["longlong", "9223372036854775808"],
    ["ulonglong", "18446744073709551615"],
    ["float", "1e39"],
    ["double", "2.5e-300"],
    ["string", "a b"],
    ["aggregate", "1"],
  ];
  const commands = stores.flatMap((
    [type, value],
  ) => [`store sample.${type}.write_me "${value}"`, `fetch sample.${type}.write_me`]);
  await assertSameAsC([
    SAMPLE.pipe,
    "getdesc on",
    ...commands,
    'store sample.bin "7"',
    'store sample.bad.novalues "1"',
    'store sample.bad.nosupport "1"',
  ]);
});

Deno.test("the not-ready protocol", async () => {
  const output = await assertSameAsC([
    SAMPLE.pipe,
    'store sample.not_ready "1"',
    ...Array(4).fill("fetch sample.long.ten"),
  ]);
  assert.match(output, /not yet ready[^]*now responsive[^]*value 10/);
});

Deno.test("a DSO's own output, and its libpcp's debugging, fall where they do in the C tool", async () => {
  const commands = [
    FAULTY.dso,
    "fetch faulty.colour",
    "debug libpmda",
    "desc faulty.number",
    "fetch 400.9.9",
    "debug none",
    "fetch faulty.number",
  ];
  assert.match(
    await assertSameAsC(commands, { fault: "print:fetch" }),
    /PMID\(s\): 400\.0\.3\n(debugging .*\n){3}pmResult/,
  );
  assert.match(await assertSameAsC([SIMPLE.dso], { flags: ["-D", "libpmda"] }), /pmdaInit/);
});

Deno.test("an agent's bytes pass through unchanged", async () => {
  assert.match(
    await assertSameAsC([FAULTY.pipe, "fetch faulty.words faulty.ratio"], { fault: "odd-text" }),
    /caf\xe9 <&> \x1b\[31m/,
  );
});

Deno.test("a daemon that dies keeps the C tool's lines in a plain run", async () => {
  await assertSameAsC([FAULTY.pipe, "fetch faulty.colour", "wait 1", "desc faulty.number", "text faulty.number"], {
    fault: "crash:fetch",
  });
  await assertSameAsC([FAULTY.pipe, "wait 1", "status", "fetch faulty.number"], { fault: "exit:init" });
});
