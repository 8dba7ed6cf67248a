// What is made from the tables of commands, flags and rules.
import assert from "node:assert/strict";
import { freshPage, GENERATED_PAGES } from "../../../scripts/reference/markdown.ts";
import { allCommands, GROUPS } from "../../../src/commands/table.ts";
import { isInstalled, outputOf, ROOT } from "../../support/run.js";

const SHARE = `${ROOT}/dist/share`;

for (const path of Object.keys(GENERATED_PAGES)) {
  Deno.test(`${path} is not stale; npm run docs rewrites it`, async () => {
    const page = Deno.readTextFileSync(`${ROOT}/${path}`);
    assert.equal(page, await freshPage(path, page));
  });
}

Deno.test("the man page has every command", () => {
  const headings = Deno.readTextFileSync(`${SHARE}/dbpmda.1`).match(/(?<=^\.SS ).*/gm);
  assert.deepEqual(headings, allCommands().map(({ name }) => name));
});

Deno.test("bash completes flags and their values", async () => {
  const complete = (words) =>
    outputOf([
      "bash",
      "-c",
      `. "$0"; COMP_WORDS=(dbpmda ${words}); COMP_CWORD=$((\${#COMP_WORDS[@]} - 1)); _dbpmda; echo "\${COMPREPLY[@]}"`,
      `${SHARE}/dbpmda.bash`,
    ]);
  assert.equal(await complete("--j"), "--json --junit\n");
  assert.equal(await complete("-D libp"), "libpmda\n");
});

Deno.test("fish completes flags", { ignore: !isInstalled("fish") }, async () => {
  assert.match(
    await outputOf([
      "fish",
      "--no-config",
      "-c",
      'source $argv[1]; complete -C "dbpmda --stri"',
      `${SHARE}/dbpmda.fish`,
    ]),
    /^--strict\t/,
  );
});

Deno.test("zsh reads its completion", { ignore: !isInstalled("zsh") }, async () => {
  assert.match(
    await outputOf(["zsh", "-fc", '_arguments() { print -l -- "$@" }; . "$0"', `${SHARE}/_dbpmda`]),
    /^\*--strict\[stop at/m,
  );
});

Deno.test("each group lists a command under its own name and aliases", () => {
  for (const [words, load] of GROUPS.flatMap(({ commands }) => Object.entries(commands))) {
    const { name, aliases = [] } = load();
    assert.deepEqual(words.split(" "), [name, ...aliases]);
  }
});
