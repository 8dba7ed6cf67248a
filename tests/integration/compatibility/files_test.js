// Each file that we read, as people save it.
import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { userInfo } from "node:os";
import { dbpmda, SIMPLE } from "../../support/run.js";

const utf32 = (text) => Buffer.from(Uint32Array.from(text, (character) => character.codePointAt(0)).buffer);
const eachLine = (change) => (text) => text.replace(/^.+$/gm, change);
const SAVINGS = {
  "trailing blanks": eachLine((line) => `${line} \t`),
  "indented lines": eachLine((line) => ` \t${line}`),
  "blank lines": (text) => `\n${text.replaceAll("\n", "\n \n")}`,
  "no-break spaces and marks": eachLine((line) => `\ufeff${line.replaceAll(" ", "\u00a0")}\u00a0`),
  "CRLF, and no last line end": (text) => text.trimEnd().replaceAll("\n", "\r\n"),
  "UTF-16": (text) => Buffer.from(`\ufeff${text}`, "utf16le"),
};

/** Each leads to the next, so that one run reads them all. */
const FILES = {
  "pcp.conf": "# Paths\nPCP_VAR_DIR=var\nPCP_PMCDCONF_PATH='pmcd.conf'\n",
  "var/pmns/root": '#include "domains"\nroot {\nfound SIMPLE:0:0\n}\n',
  "var/pmns/domains": "#define SIMPLE 253\n",
  "var/config/derived/my.conf": "my.one = 1\nmy.two = found + 1\n",
  "pmcd.conf": `# Agents\nmine 253 pipe binary ${SIMPLE.pipe.slice("open pipe ".length)}\n`,
  ".dbpmdarc": "getdesc on\n",
  "script": "fetch found\ndesc my.two\nopen agent mine\n",
};
const env = {
  PCP_USER: userInfo().username,
  PCP_CONF: "pcp.conf",
  PMNS_DEFAULT: undefined,
  PCP_VAR_DIR: undefined,
  PCP_PMCDCONF_PATH: undefined,
};
const EVERY_FILE_WAS_READ =
  /\(found\): numval: 1 .*\n +value 1\nPMID: 511\.0\.4\n.*\n[^]*Start pmdasimple[^]*32-bit int/;

function run(changed) {
  const flags = ["-c", SIMPLE.pipe, "-c", "source script", "-c", "desc 253.0.1"];
  return dbpmda([], { files: { ...FILES, ...changed }, env, flags });
}

for (const [saving, save] of Object.entries(SAVINGS)) {
  Deno.test(`every file reads the same with ${saving}`, async () => {
    const saved = Object.entries(FILES).map(([name, text]) => [name, save(text)]);
    const { output } = await run(Object.fromEntries(saved));
    assert.match(output, EVERY_FILE_WAS_READ);
  });
}

const MARGINS = {
  "zero-width spaces": eachLine((line) => `\u200b${line}\u200e`),
  "Latin-1's no-break spaces": (text) => Buffer.from(eachLine((line) => `\xa0 ${line}\xa0`)(text), "latin1"),
};

for (const [margin, save] of Object.entries(MARGINS)) {
  Deno.test(`settings and names are found between ${margin}`, async () => {
    const saved = Object.entries(FILES).filter(([name]) => name !== "script" && name !== ".dbpmdarc");
    const { output } = await run(Object.fromEntries(saved.map(([name, text]) => [name, save(text)])));
    assert.match(output, EVERY_FILE_WAS_READ);
  });
}

for (const [name, text] of Object.entries(FILES)) {
  Deno.test(`${name} in UTF-32 is refused by that name`, async () => {
    const bytes = name.length % 2 ? utf32(text) : utf32(`\ufeff${text}`).swap32();
    const { output } = await run({ [name]: bytes });
    assert.match(output, /the text is in UTF-32; save it as UTF-8/);
    assert.doesNotMatch(output, /internal error|Illegal character/);
  });
}

Deno.test("pcp.conf means what it does to the shell", async () => {
  for (const line of ["export PCP_VAR_DIR=var", 'PCP_VAR_DIR="var"  # note', "PCP_VAR_DIR = var # note"]) {
    assert.match((await run({ "pcp.conf": line })).output, /\(found\): numval: 1/, line);
  }
});

Deno.test("a namespace's error names a character that cannot be seen", async () => {
  assert.match((await run({ "var/pmns/root": "root { found\u200b 1:2:3 }" })).output, /the character U\+200B/);
  const latin1 = Buffer.from("root { found\xa01:2:3 }", "latin1");
  assert.match((await run({ "var/pmns/root": latin1 })).output, /the byte 0xa0, which is not UTF-8/);
});
