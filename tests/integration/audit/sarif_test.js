// --sarif: valid by the published schema, and on the right lines.
import assert from "node:assert/strict";
import Ajv from "ajv";
import { dbpmda, ROOT, scratch } from "../../support/run.js";
import { lineWith, QUICK, SCRIPT, tankTree } from "./trees.js";

const read = (path) => Deno.readTextFileSync(path);
const SCHEMA = JSON.parse(read(`${ROOT}/node_modules/@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json`));
const ajv = new Ajv({ schemaId: "auto", format: "full" });
ajv.addMetaSchema(JSON.parse(read(`${ROOT}/node_modules/ajv/lib/refs/json-schema-draft-04.json`)));
const isValid = ajv.compile(SCHEMA);

function runIn(path) {
  const log = JSON.parse(read(path));
  assert.ok(isValid(log), ajv.errorsText(isValid.errors));
  const [run] = log.runs;
  for (const { ruleId, ruleIndex } of run.results) assert.equal(run.tool.driver.rules[ruleIndex].id, ruleId);
  return run;
}

function placesIn({ results }) {
  return results.map(({ level, ruleId, locations: [{ physicalLocation: { artifactLocation, region } }] }) =>
    `${level} ${ruleId} ${artifactLocation.uri}:${region.startLine}`
  ).sort();
}

const fingerprintsIn = ({ results }) => results.map(({ partialFingerprints }) => partialFingerprints["dbpmda/v1"]);

Deno.test("the schema refuses a log that is wrong", () => {
  const logWith = (level) => ({
    version: "2.1.0",
    runs: [{ tool: { driver: { name: "x" } }, results: [{ level, message: { text: "x" } }] }],
  });
  assert.deepEqual(["error", "fatal"].map((level) => isValid(logWith(level))), [true, false]);
});

Deno.test("an audit's findings are on the line of the stack, the namespace or the script", async () => {
  const script = SCRIPT.replace('metric, "A number"', 'metric, "" if item == 0 else "A number"');
  const files = {
    "agents/tank/help": "@ tank.level How full\nIt is.\n",
    "agents/my script/pmdascripted.python": script,
  };
  const cwd = await tankTree({ defects: ["DSO_CRASH"], hasDso: true, files });
  await dbpmda([`audit ${QUICK} --seconds 0 --sarif out.sarif ${cwd}/agents`], { cwd, fault: "raise" });
  const run = runIn(`${cwd}/out.sarif`);
  assert.deepEqual(placesIn(run), [
    `error crash agents/tank/tank.c:${lineWith(read(`${cwd}/agents/tank/tank.c`), "/* dso crash */")}`,
    `error traceback agents/my%20script/pmdascripted.python:${lineWith(script, "# raise")}`,
    `warning help-missing agents/my%20script/pmdascripted.python:${lineWith(script, 'enumerate([("first"')}`,
    "warning help-missing agents/tank/pmns:5",
  ]);
  assert.equal(new Set(fingerprintsIn(run)).size, 4);
  assert.equal(run.invocations[0].executionSuccessful, true);
});

Deno.test("the flag gathers check and fuzz, and a fingerprint outlasts a move of lines and of the tree", async () => {
  const runs = [];
  for (const defects of [["UNCHECKED_OPEN"], ["UNCHECKED_OPEN", "ONE_LINE_MORE"]]) {
    const cwd = await tankTree({ defects, files: { "agents/tank/help": "@ tank.level How full\nIt is.\n" } });
    const commands = ["open agent agents/tank", "check --only help-missing", "fuzz --cases 100 --jobs 1 --seed 1"];
    await dbpmda(commands, { cwd, flags: ["--sarif", "out.sarif"] });
    runs.push(runIn(`${cwd}/out.sarif`));
    const line = lineWith(read(`${cwd}/agents/tank/tank.c`), "/* unchecked */");
    const expected = [`error crash agents/tank/tank.c:${line}`, "warning help-missing agents/tank/pmns:5"];
    assert.deepEqual(placesIn(runs.at(-1)), expected);
  }
  assert.deepEqual(fingerprintsIn(runs[0]), fingerprintsIn(runs[1]));
});

Deno.test("a run that could not test says so, and no other kind of file is replaced", async () => {
  const cwd = scratch({ "notes.txt": "Mine" });
  await dbpmda(["audit absent"], { cwd, flags: ["--sarif", "out.sarif"] });
  assert.equal(runIn(`${cwd}/out.sarif`).invocations[0].executionSuccessful, false);
  await dbpmda(["open demo", "check --sarif out.sarif"], { cwd });
  assert.equal(runIn(`${cwd}/out.sarif`).invocations[0].executionSuccessful, true);
  const asFlag = await dbpmda([], { cwd, flags: ["--sarif", "notes.txt"] });
  const asOption = await dbpmda(["audit --sarif notes.txt ."], { cwd });
  for (const { output } of [asFlag, asOption]) assert.match(output, /notes.txt: it exists and is not a SARIF log/);
  assert.deepEqual([asFlag.status, asOption.status, read(`${cwd}/notes.txt`)], [1, 3, "Mine"]);
});
