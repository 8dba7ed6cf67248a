// The file in which a tree says how its agents are to be audited.
import assert from "node:assert/strict";
import { records, ROOT, scratch } from "../../support/run.js";
import { assertFindings, assertStatuses, audit, QUICK, SCRIPT, tankTree } from "./trees.js";

const SETTINGS = Deno.readTextFileSync(`${ROOT}/tests/fixtures/settings-version-1.json`);
const READER = SCRIPT.replace(
  "[1, 1]",
  '[int(open("/no/such/reading").read()) // int(open("/no/such/scale").read()), 1]',
);

Deno.test("it gives arguments, samples, captures, skips and exclusions, from any folder below it", async () => {
  const tree = await tankTree({
    files: {
      "dbpmda-settings.json": `\ufeff${SETTINGS.replaceAll("\n", "\r\n")}`,
      "agents/tank/help": "",
      "agents/tank/Install": 'iam=tank\nargs="-r /no/such/licence"\npmdaSetup\npmdaInstall\n',
      "agents/reader/pmdareader.python": READER,
      "agents/broken/pmdabroken.python": `def (\n${SCRIPT}`,
      "qa/licence": "",
      "qa/reading": "8",
      "qa/low/no/such/scale": "2",
      "qa/high/no/such/scale": "0",
    },
  });
  const cwd = `${tree}/agents`;
  const result = await audit(`${QUICK} --seconds 0 .`, { cwd });
  assertStatuses(result, ["broken null excluded", "reader pipe failed", "tank pipe passed"]);
  assertFindings(result, ["reader pipe traceback scripted.first"]);
  assert.equal(result.agents[0].reason, "it is being rewritten");
  assert.match((await records(result.findings[0].reproduce, { cwd })).output, /ZeroDivisionError/);
  const bare = `${scratch({ "bare.json": '{ "format": "dbpmda-settings", "version": 1 }' })}/bare.json`;
  assert.match((await audit(`--settings ${bare} tank`, { cwd })).agents[0].reason, /cannot read \/no\/such\/licence/);
});

Deno.test("a mistake in it is refused with its line, before any work", async () => {
  const mistakes = {
    '"version": 2': /line 3: "version" is 2, which takes a newer dbpmda/,
    '"version": 1,\n"skips": []': /line 4: "skips" is not a setting. Did you mean skip\?/,
    '"version": 1,\n"skip": [\n"crash",\n"crush"]': /line 6: .*no rule "crush"/,
    '"version": 1,\n"agents": {\n"scripter": {}}':
      /line 5: "scripter" is not one of the agents. Did you mean scripted\?/,
    '"version": 1,\n"agents": { "scripted": {\n"arguments": "-x" }}': /line 5: "arguments" must be a list/,
    '"version": 1,\n"agents": { "scripted": {\n"captures": ["gone.tar"] }}': /line 5: .*gone.tar: No such file/,
    '"version": 1,\n"agents": { "scripted": { "samples": {\n"stat": "x" }}}': /line 5: "stat" must be an absolute path/,
    '"version": 1\n"skip": []': /line 4: a comma should come/,
  };
  for (const [text, pattern] of Object.entries(mistakes)) {
    const settings = `{\n"format": "dbpmda-settings",\n${text}\n}`;
    const cwd = scratch({ "dbpmda-settings.json": settings, "scripted/pmdascripted.python": SCRIPT });
    const { error, agents, status } = await audit(".", { cwd });
    assert.match(error, pattern);
    assert.deepEqual([agents, status], [undefined, 3]);
  }
});
