import assert from "node:assert/strict";
import { dbpmda, PMDAS, scratch, TOOLS } from "../support/run.js";

const read = (path) => Deno.readFileSync(path);
const faulty = (...names) => Object.fromEntries(names.map((name) => [`src/${name}`, read(`${TOOLS}/faulty/${name}`)]));

/** With an empty namespace, so that every name comes from `open agent`. */
async function open(operand, metric, files = {}, env = {}) {
  const cwd = scratch({ ...files, empty: "root { }" });
  for (const name of Object.keys(files).filter((name) => /pmda[a-z]+$/.test(name))) {
    Deno.chmodSync(`${cwd}/${name}`, 0o755);
  }
  return (await dbpmda([`open agent ${operand}`, "getdesc on", `fetch ${metric}`], {
    cwd,
    env,
    flags: ["-n", "empty"],
  })).output;
}

Deno.test("by its pmcd.conf line", async () => {
  const conf =
    `# note\nfaulty 400 dso faulty_init ${TOOLS}/faulty/pmda_faulty.so\nmine 253 pipe binary notready ${PMDAS}/simple/pmdasimple -d 253 # note\n`;
  const env = { PCP_PMCDCONF_PATH: "pmcd.conf" };
  assert.match(
    await open("faulty", "faulty.ratio", { "pmcd.conf": conf }, env),
    /^open dso \S+pmda_faulty\.so faulty_init 400\n[^]*value 0\.5/,
  );
  assert.match(
    await open("mine", "simple.numfetch", { "pmcd.conf": conf }, env),
    /^open pipe \S+pmdasimple -d 253\n[^]*value 1/,
  );
});

Deno.test("by its name under PCP_PMDAS_DIR, preferring the executable", async () => {
  assert.match(await open("simple", "simple.numfetch"), /^open pipe \S+simple\/pmdasimple -d 253\n[^]*value 1/);
});

Deno.test("a folder with a DSO, and a pmns or a root", async () => {
  for (const more of [["pmns"], ["pmns", "root"]]) {
    const output = await open("src/", "faulty.dynamic.first", faulty("pmda_faulty.so", "domain.h", ...more));
    assert.match(output, /^open dso src\/pmda_faulty\.so faulty_init 400\n[^]*value 5/);
  }
});

Deno.test("a pmns file may be one dynamic entry", async () => {
  const files = { ...faulty("pmdafaulty", "domain.h"), "src/pmns": "/* note */\nfaulty FAULTY:*:*\n" };
  assert.match(await open("src", "faulty.dynamic.first", files), /value 5/);
});

Deno.test("Python and Perl agents are asked for their names", async () => {
  const perl = Deno.readTextFileSync(`${PMDAS}/simple/pmdasimple.perl`).replace(/.*set_user.*/, "");
  for (
    const files of [{ "src/pmdasimple.python": read(`${PMDAS}/simple/pmdasimple.python`), "src/helper.py": "" }, {
      "src/agent.pl": perl,
    }]
  ) {
    assert.match(
      await open("src", "simple.color", files),
      /^open pipe \S+(python3|perl) \.\/src\/[^]*\(simple\.color\): numval: 3/,
    );
  }
});

Deno.test("several candidates are listed, and none is explained", async () => {
  const two = { ...faulty("pmdafaulty", "pmda_faulty.so"), "src/pmdaother": read(`${TOOLS}/faulty/pmdafaulty`) };
  assert.match(await open("./src", "x", two), /several executables.*\n +\.\/src\/pmdafaulty\n +\.\/src\/pmdaother\n/);
  assert.match(await open("./src", "x", faulty("pmns")), /has no executable, DSO, or Python or Perl script/);
  assert.match(await open("absent", "x"), /no agent "absent" in pmcd\.conf or at/);
});
