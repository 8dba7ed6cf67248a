// An agent is tested as it is in its folder.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { filesUnder } from "../../../scripts/run.ts";
import { describedAgents } from "../../support/discovery.js";
import { dbpmda, outputOf, records, ROOT, scratch } from "../../support/run.js";

const read = (path) => Deno.readTextFileSync(path);
const SOURCE = read(`${ROOT}/tests/fixtures/uninstalled/gauge.c`);
const DESCRIBING = {
  "domain.h": "#define GAUGE 410\n",
  "pmns": "gauge {\n  level GAUGE:0:0\n}\n",
  "help":
    "# note\n@ gauge.level How full it is\nFirst line\n# note\n\nLast line\n\n@ GAUGE.0 The tanks\n@ gauge.gone x\n",
  "gauge.conf": "7\n",
  "Install": 'touch ran\niam=gauge\ndso_opt=true\nsocket_opt=true\nstep=100\nargs="-a $step"\npmdaSetup\npmdaInstall\n',
};
const under = (folder, files) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [`${folder}/${name}`, text]));

/** The level is the sum of the library's number, the configuration's and the argument's. */
async function builtTree(libraryNumber) {
  const tree = scratch({
    ...under("agents/tank", { ...DESCRIBING, "src/gauge.c": SOURCE }),
    "lib/base.c": `int base_level(void) { return ${libraryNumber}; }`,
  });
  const common = "gauge.c -L../../../lib -lbase -lpcp_pmda -lpcp";
  const build = `cc -shared -fPIC -o lib/libbase.so lib/base.c && cd agents/tank/src &&
    cc -o pmdagauge ${common} && cc -shared -fPIC -o pmda_gauge.so ${common} && touch -r pmdagauge pmda_gauge.so`;
  await outputOf(["sh", "-c", build], { cwd: tree });
  return tree;
}

const tree = await builtTree(1000);
const FOLDER = `${tree}/agents/tank`;
const levelIn = (output) => [...output.matchAll(/value (\d+)/g)].map(([, value]) => Number(value));

Deno.test("its help, configuration, library and arguments are used, and nothing is left or changed", async () => {
  const before = filesUnder(tree);
  const env = { TMPDIR: scratch() };
  const commands = [`open agent ${FOLDER}`, "fetch gauge.level", "text gauge.level", "text indom 410.0"];
  const { output, cwd } = await dbpmda(commands, { env });
  assert.match(output, /^open pipe \S+\/src\/pmdagauge -d 410 -a 100\n/);
  assert.deepEqual(levelIn(output), [1107]);
  assert.match(output, /\[How full it is\]\nFirst line\n\nLast line\n[^]*\[The tanks\]/);
  assert.deepEqual([filesUnder(tree), existsSync(`${cwd}/ran`)], [before, false]);
  assert.deepEqual([...Deno.readDirSync(env.TMPDIR)], []);
});

Deno.test("our compiled help reads as newhelp's does", async () => {
  const help = DESCRIBING.help.replace("GAUGE.", "410.").replace(/@ gauge.gone.*\n/, "");
  const cwd = scratch({ ...DESCRIBING, help, root: "root { gauge }\ngauge { level 410:0:0 }\n" });
  await outputOf(["newhelp", "-n", "root", "-o", "help", "help"], { cwd });
  Deno.copyFileSync(`${FOLDER}/src/pmdagauge`, `${cwd}/pmdagauge`);
  const texts = async (folder) => {
    const env = { LD_LIBRARY_PATH: `${tree}/lib:${Deno.env.get("LD_LIBRARY_PATH") ?? ""}` };
    const { output } = await dbpmda([`open agent ${folder}`, "text gauge.level", "text indom 410.0"], { env });
    return /PMID[^]*/.exec(output)[0];
  };
  assert.equal(await texts(FOLDER), await texts(cwd));
});

Deno.test("copies and workers get the environment too", async () => {
  const commands = [`open agent ${FOLDER}`, "check --only help-missing", "fuzz --cases 4 --jobs 2 --seed 1"];
  const [, check, fuzz] = await records(commands);
  assert.deepEqual([check.findings, check.totals.metrics], [[], 1]);
  assert.ok(fuzz.totals.cases > 0, JSON.stringify(fuzz));
});

Deno.test("each transport is described, with a command that opens it in another run", async () => {
  const [agent, ...others] = await describedAgents([tree]);
  assert.deepEqual([agent.name, agent.domain, agent.names.length, others], ["gauge", 410, 1, []]);
  assert.deepEqual(agent.libraries, [`${Deno.realPathSync(tree)}/lib/libbase.so`]);
  assert.deepEqual(agent.targets.map(({ kind, startsNotReady }) => [kind, startsNotReady]), [
    ["pipe", false],
    ["unix", false],
    ["dso", undefined],
  ]);
  const commands = agent.targets.flatMap((
    { agentOperands },
  ) => [`open agent ${agentOperands.join(" ")}`, "fetch gauge.level"]);
  assert.deepEqual(levelIn((await dbpmda(commands)).output), [1107, 1107, 1007]);
});

Deno.test("two builds in one run each have their own library, and our own settings stay", async () => {
  const other = await builtTree(2000);
  const commands = [other, tree].flatMap((
    each,
  ) => [`open agent ${each}/agents/tank/src/pmda_gauge.so`, "fetch gauge.level"]);
  const { output } = await dbpmda([...commands, "open agent simple"], { flags: ["--in-process"] });
  assert.deepEqual(levelIn(output), [2007, 1007]);
  assert.match(output, /Start pmdasimple/);
});

Deno.test("an account that the machine lacks is stood in for, with a note", async () => {
  const script = (name) =>
    read(`${ROOT}/examples/dice/pmdadice.python`).replace(/^(if __name__)/m, `PMDA.set_user("${name}")\n$1`);
  const files = { "dice/pmdadice.python": script("no-such-user") };
  const commands = [
    "open agent ./dice",
    "fetch dice.throws",
    `open agent ${FOLDER} -U no-such-other`,
    "fetch gauge.level",
  ];
  const run = await records(commands, { files });
  assert.deepEqual(run.map(({ ok }) => ok), [true, true, true, true], run.errors);
  assert.match(
    run[0].warnings.join(),
    /^The agent keeps our account, as this machine lacks the account "no-such-user"$/,
  );
  assert.match(run[2].warnings.join(), /lacks the account "no-such-other"$/);
});

Deno.test("in the folder of an unbuilt C agent nothing is run", async () => {
  const marking = 'open("ran", "w")\n';
  const files = under("tank", {
    ...DESCRIBING,
    "src/gauge.c": SOURCE,
    "plot.py": marking,
    "pmdagauge.python": marking,
  });
  const { output, cwd } = await dbpmda(["open agent ./tank"], { files });
  assert.match(output, /^Error: \.\/tank has the source of a C agent, but no executable or DSO of it/);
  assert.equal(existsSync(`${cwd}/ran`), false);
});

Deno.test("a tree's agents are found by what they are, and its other programs are not run", async () => {
  const dice = read(`${ROOT}/examples/dice/pmdadice.python`);
  const marking = 'open("ran", "w")\n';
  const cwd = scratch({
    "a/dice/pmdadice.python": `from parts import sides\n${dice}`,
    "a/dice/parts/sides.python": "",
    "a/dice/Install": 'iam=dice\npython_opt=true\ndaemon_opt=false\nipc_prot="binary notready"\npmdaInstall\n',
    "b/dice/main.py": dice,
    "c/unbuilt/pmdagauge.c": SOURCE,
    "tools/pmda_report.py": marking,
    "node_modules/x/pmdadice.python": dice,
  });
  const agents = await describedAgents(["."], { cwd });
  assert.deepEqual(agents.map(({ name, operand }) => `${name} ${operand}`), [
    "dice@a/dice ./a/dice",
    "dice@b/dice ./b/dice",
    "unbuilt ./c/unbuilt",
  ]);
  assert.deepEqual(agents.map(({ targets }) => targets?.[0].startsNotReady), [true, undefined, undefined]);
  assert.deepEqual(agents.map(({ names }) => names?.[0].name), ["dice", "dice", undefined]);
  assert.match(agents[2].problem, /needs building/);
  assert.equal(existsSync(`${cwd}/ran`), false);
});

Deno.test("the installation's agents are those of pmcd.conf and those of its folder", async () => {
  const cwd = scratch({
    "conf": `mine 410 pipe binary notready ${FOLDER}/src/pmdagauge\n`,
    "pmdas/dice/pmdadice.python": read(`${ROOT}/examples/dice/pmdadice.python`),
  });
  const agents = await describedAgents([], { cwd, env: { PCP_PMCDCONF_PATH: "conf", PCP_PMDAS_DIR: `${cwd}/pmdas` } });
  assert.deepEqual(
    agents.map(({ name, targets }) => [name, targets.map(({ kind }) => kind), targets[0].startsNotReady]),
    [
      ["dice", ["pipe"], undefined],
      ["mine", ["pipe", "dso"], true],
    ],
  );
});
