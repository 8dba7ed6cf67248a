// The command language, flags and namespaces, through both tools.
import assert from "node:assert/strict";
import { assertSameAsC } from "../../support/compare.js";
import { dbpmda, freePort, IS_PCP_7, PMDAS, SIMPLE, start, until } from "../../support/run.js";

const CASES = {
  "usage lines":
    "attr children debug desc fetch getdesc getiname instance label name open pmid profile store text timer traverse wait"
      .split(" "),
  "syntax errors": [
    "frobnicate",
    "timer maybe",
    "\tclose\tx",
    "desc simple",
    "desc simple.no more",
    "profile 253.0 add",
    "fetch 253.0.0,",
    "name 5",
    "text indom",
    "store 253.0.0 5",
    '"open',
    "12",
    "status",
  ],
  "comments and aliases": [
    "# note",
    "",
    "  timer on # note",
    "debug#note",
    "attribute 99",
    'attr "nobody"',
    "q",
    "status",
  ],
  "spellings of identifiers": [
    SIMPLE.pipe,
    "desc 1061158913",
    "desc 0x10",
    "desc 0.1",
    "instance 1061158912",
    "text indom -1",
    "label cluster 12",
    "fetch 9.9.9 253.0.0 1.1.1",
  ],
  "debug options": [
    "debug appl0,APPL1 libpmda",
    "status",
    IS_PCP_7 ? "debug -appl1" : "debug -appl1 6144",
    "status",
    "debug auth nonsense",
    "status",
    "debug none",
    "status",
  ],
  "profiles": [
    "profile -1 none",
    "profile 29.1 delete 3",
    "profile 29.1 add 4",
    "profile 29.2 all",
    "profile 29.2 delete 9",
    "profile -1 add 1",
    "status",
    "profile -1 all",
    "status",
  ],
  "failed opens": [
    "open pipe absent",
    "open dso absent.so init",
    `open dso ${PMDAS}/simple/pmda_simple.so wrong`,
    `open dso ${PMDAS}/simple/root init`,
    "open socket unix absent",
    'open socket inet "no such"',
    "status",
  ],
  "quoted arguments": [`${SIMPLE.pipe} -l "my "'log#1'`, "desc 253.0.0"],
};

for (const [title, commands] of Object.entries(CASES)) {
  Deno.test(title, async () => assert.match(await assertSameAsC(commands), /\[exit 0\]/));
}

for (
  const flags of [[], ["-e"], ["-i"], ["-f", "--echo-input"], ["--inter", "--namespace", `${PMDAS}/simple/root`], [
    "-Dappl0",
    "-q5",
  ]]
) {
  Deno.test(`.dbpmdarc with the flags [${flags.map((flag) => flag.replace(PMDAS, ""))}]`, async () => {
    await assertSameAsC(["status", "bogus"], { flags, files: { ".dbpmdarc": "timer on\ndesc 1.2.3\nbogus\n" } });
  });
}

Deno.test("bad flags get the C tool's first line and status", async () => {
  for (const flags of [["-x"], ["--bogus"], ["-q"], ["-q", "0"], ["-D", "bogus"], ["-n", "/absent"]]) {
    await assertSameAsC([], { flags, simplify: (text) => text.replace(/Usage:[^]*\[stderr/, "") });
  }
  assert.match((await dbpmda([], { flags: ["--version"] })).output, /^dbpmda \d+\.\d+\.\d+\n$/);
  assert.match((await dbpmda([], { flags: ["-?"] })).output, /^Usage: dbpmda/);
});

Deno.test("a namespace with includes, macros, conditionals and duplicate names", async () => {
  const files = {
    root:
      '#include <stdpmid>\n#define ITEM 1\n#ifndef SIMPLE\nbroken\n#else\nroot { b SIMPLE:0:ITEM a /* x */\n z SIMPLE:0:1 }\n#endif\n#undef ITEM\n#include "part"\n',
    part: "a {\n  ITEM SIMPLE:0:1\n  dynamic SIMPLE:*:*\n}\n",
    bad: "root {\n  a 1:2:3\n  a 1:2:4\n}\n",
  };
  const commands = [
    SIMPLE.pipe,
    "namespace root",
    "fetch a.ITEM",
    "getdesc on",
    "fetch b",
    "desc a.dynamic.x",
    "desc simple.color",
    "status",
  ];
  assert.match(await assertSameAsC(commands, { files }), /z or a\.ITEM or b/);
  const { output } = await dbpmda([SIMPLE.pipe, "namespace bad", "desc simple.color"], { files });
  assert.match(output, /\[\.\/bad:3\] .*Duplicate name "a"[^]*Reload default namespace\nPMID: 253\.0\.1/);
});

const hasIpv6 = Deno.networkInterfaces().some(({ address }) => address === "::1");

for (const family of ["unix", "inet", ...hasIpv6 ? ["ipv6"] : []]) {
  Deno.test(`an agent on a ${family} socket`, async () => {
    const address = family === "unix" ? "agent.socket" : String(freePort());
    const agent = start([`${PMDAS}/simple/pmdasimple`, { unix: "-u", inet: "-i", ipv6: "-6" }[family], address]);
    let output;
    const commands = [`open socket ${family} ${address}`, "getiname on", "fetch simple.color", "status"];
    await until(async () => !/opensocket/.test(output = (await dbpmda(commands, { cwd: agent.cwd })).output));
    assert.match(
      output,
      /^Connect to PMDA on (socket \.\/agent.socket|\w+ port \d+)\n[^]*"green"\] value 101[^]*PMAPI Version: +2/,
    );
    await agent.finish();
  });
}
