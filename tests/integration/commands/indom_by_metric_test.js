// A metric's name stands for its instance domain.
import assert from "node:assert/strict";
import { dbpmda, SAMPLE, TRANSPORTS } from "../../support/run.js";

const FORMS = [
  "instance X",
  "instance X green",
  "instance X 2",
  "label indom X",
  "label instances X",
  "text indom X",
  "profile X none",
  "profile X add 1",
];

for (const transport of TRANSPORTS) {
  Deno.test(`each command says the same for the name as for the number, over ${transport}`, async () => {
    const outputFor = async (operand) => {
      const commands = [SAMPLE[transport], ...FORMS.map((form) => form.replace("X", operand)), "fetch sample.colour"];
      return (await dbpmda(commands)).output.replace(/dump from .*|.*Warning: pmdaInit.*/g, "");
    };
    const byName = await outputFor("sample.colour");
    assert.equal(byName, await outputFor("29.1"));
    assert.match(byName, /sample\.colour\): numval: 1 /);
  });
}

Deno.test("a name that gives no instance domain is an error that says why", async () => {
  const errors = {
    "profile sample.long.ten none": /sample\.long\.ten has no instances/,
    "instance sample.absent": /Unknown metric name/,
    "instance sample.long": /not a leaf/,
    "instance sample.bad.unknown": /has no descriptor: Unknown or illegal metric identifier/,
  };
  for (const [command, error] of Object.entries(errors)) {
    const { status, output } = await dbpmda([SAMPLE.pipe, command], { flags: ["--strict"] });
    assert.match(output, error);
    assert.equal(status, 2);
  }
  assert.match((await dbpmda(["instance sample.colour"])).output, /No PMDA currently opened/);
  assert.match((await dbpmda([SAMPLE.pipe, "profile all"])).output, /syntax error/);
});
