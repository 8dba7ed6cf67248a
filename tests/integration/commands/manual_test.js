// What the README and the guide show is what happens.
import assert from "node:assert/strict";
import { cpSync } from "node:fs";
import { dbpmda, outputOf, ROOT, scratch } from "../../support/run.js";

const GUIDE = Deno.readTextFileSync(`${ROOT}/docs/guide.md`);

const [KETTLE_SECTION] = /^## The same in C$[^]*?(?=^## )/m.exec(GUIDE);
const commandsIn = (text) => text.match(/(?<=^dbpmda> ).*/gm);

function withDice() {
  const cwd = scratch();
  cpSync(`${ROOT}/examples/dice`, `${cwd}/examples/dice`, { recursive: true });
  return cwd;
}

Deno.test("the guide's commands run, and write the files that the example has", async () => {
  const cwd = withDice();
  const files = ["examples/dice/release.json", "examples/dice/known.json"];
  for (const file of files) Deno.removeSync(`${cwd}/${file}`);
  const { status, output } = await dbpmda(commandsIn(GUIDE.replace(KETTLE_SECTION, "")), { cwd, flags: ["--strict"] });
  assert.equal(status, 0, output);
  for (const file of files) {
    assert.equal(Deno.readTextFileSync(`${cwd}/${file}`), Deno.readTextFileSync(`${ROOT}/${file}`));
  }
  assert.ok(GUIDE.includes(Deno.readTextFileSync(`${ROOT}/examples/dice/test.dbpmda`)));
});

Deno.test("the guide's C agent builds, and has the crash that the guide shows", async () => {
  const cwd = scratch();
  cpSync(`${ROOT}/examples/kettle`, `${cwd}/examples/kettle`, { recursive: true });
  const [build, ...commands] = commandsIn(KETTLE_SECTION);
  await outputOf(build.slice(1).split(" "), { cwd });
  const { status, output } = await dbpmda(commands, { cwd });
  assert.equal(status, 3, output);
  for (const shown of KETTLE_SECTION.match(/^error .*|\w+ \(kettle\.c:\d+\)|(?<=^ {8})\w.*/gm)) {
    assert.ok(output.includes(shown), `${shown} in ${output}`);
  }
});

Deno.test("the guide's job fails on a renamed metric, and reports every failure", async () => {
  const cwd = withDice();
  const agent = `${cwd}/examples/dice/pmdadice.python`;
  Deno.writeTextFileSync(agent, Deno.readTextFileSync(agent).replace("dice.face", "dice.side"));
  const { status } = await dbpmda([], { cwd, flags: /^dist\/dbpmda (.*)/m.exec(GUIDE)[1].split(" ") });
  assert.equal(status, 3);
  assert.match(
    Deno.readTextFileSync(`${cwd}/report.xml`),
    /dice\.face &#62;= 1[^]*<failure[^]*metric-renamed: dice\.face/,
  );
});

Deno.test("the README's picture can be made, and ends at the line of the crash", async () => {
  const cwd = scratch();
  await outputOf([Deno.execPath(), "run", "--allow-all", `${ROOT}/scripts/picture/main.ts`, `${cwd}/new.svg`]);
  for (const path of [`${cwd}/new.svg`, `${ROOT}/docs/terminal.svg`]) {
    const text = Deno.readTextFileSync(path).replace(/<.*?>/g, "").replaceAll("&#62;", ">");
    assert.match(
      text,
      /Opened kettle[^]*kitchen +30528[^]*\[crash\] kettle\.last_boil[^]*=> \d+ +return boil->seconds/,
    );
  }
});
