// An audit of a whole tree: its table, its verdict and its baseline.
import assert from "node:assert/strict";
import { BINARY, dbpmda, records, ROOT, scratch, start, until } from "../../support/run.js";
import { isShownBy } from "../../support/shown.ts";
import { assertFindings, assertStatuses, audit, QUICK, SCRIPT, tankTree } from "./trees.js";

const UNRUNNABLE = {
  "agents/unbuilt/unbuilt.c": "int main(void) { pmdaDaemon(); }\n",
  "agents/unbuilt/pmns": "unbuilt { one 413:0:0 }\n",
  "agents/needy/pmdaneedy.python": `import no_such_module\n${SCRIPT}`,
};
const CONFIGURATION = "$PCP_PMDAS_DIR/tank/tank.conf";

Deno.test("each transport is tested, and an agent that cannot run here says why and fails nothing", async () => {
  const cwd = await tankTree({ defects: ["DSO_CRASH"], hasDso: true, files: UNRUNNABLE });
  const result = await audit(`${QUICK} --seconds 0 agents`, { cwd, flags: ["--junit", "report.xml"] });
  assertStatuses(result, ["needy pipe not-run", "tank pipe passed", "tank dso failed", "unbuilt null not-run"]);
  assertFindings(result, ["tank dso crash tank.size"]);
  assert.match(result.agents[0].reason, /No module named 'no_such_module'/);
  assert.match(result.agents[3].reason, /needs building first/);
  assert.equal(result.status, 3);
  assert.ok(isShownBy(result.findings[0], await records(result.findings[0].reproduce, { cwd })));
  const report = Deno.readTextFileSync(`${cwd}/report.xml`);
  assert.match(report, /<testsuites [^>]*failures="1"/);
  assert.match(report, /classname="audit needy \(pipe\)"[^>]*>\s*<skipped message="ModuleNotFoundError/);

  const { output, status } = await dbpmda([`audit ${QUICK},crash --seconds 0 agents`], { cwd });
  assert.match(
    output,
    /^Agent +Transports +Errors +Warnings +Metrics +Tested +Status\nneedy +pipe( +-){4} +not run: /m,
  );
  assert.match(output, /^tank +pipe,dso +0 +0 +2 +100% +passed$/m);
  assert.match(output, /\nAudited 3 agents \(1 passed, 2 not run\) in [\d.]+ s: 0 errors, 0 warnings\n$/);
  assert.equal(status, 0);
});

Deno.test("an agent on a socket is started for the audit", async () => {
  const Install = "iam=tank\npipe_opt=false\nsocket_opt=true\npmdaSetup\npmdaInstall\n";
  const cwd = await tankTree({ files: { "agents/tank/Install": Install } });
  const result = await audit(".", { cwd });
  assertStatuses(result, ["tank unix passed"]);
  assert.equal(result.agents[0].metricsWithValues, 2);
});

Deno.test("a mistake that keeps a script from starting is a finding", async () => {
  const cwd = scratch({ "typo/pmdatypo.python": SCRIPT.replace("agent.set_refresh(refresh)", "refresh_all()") });
  const result = await audit("typo", { cwd });
  assertFindings(result, ["typo pipe exit start-up"]);
  assert.equal(result.status, 3);
});

Deno.test("an audit that tests nothing fails, and records no baseline", async () => {
  const cwd = scratch({ ...UNRUNNABLE, "empty/README": "" });
  const errors = {
    "--write-baseline known.json agents": /no agent could be run/,
    "empty": /there is no agent at or below empty/,
    "absent": /absent is not a folder/,
    "--base agents agents": /is the tree itself/,
    "--base absent agents": /absent, is not a folder/,
    "--base empty": /--base needs the folder/,
    "--secs 3 agents": /audit has no option --secs/,
  };
  for (const [operands, pattern] of Object.entries(errors)) {
    const { error, status } = await audit(operands, { cwd });
    assert.match(error, pattern);
    assert.equal(status, 3);
  }
  assert.throws(() => Deno.statSync(`${cwd}/known.json`));
});

Deno.test("without a folder, the agents are those of the installation", async () => {
  const pmdas = scratch({ "scripted/pmdascripted.python": SCRIPT });
  const env = { PCP_PMDAS_DIR: pmdas, PCP_PMCDCONF_PATH: `${scratch({ "pmcd.conf": "" })}/pmcd.conf` };
  assertStatuses(await audit(`${QUICK} --seconds 0`, { env }), ["scripted pipe passed"]);
});

Deno.test("one baseline serves the whole tree, in any checkout", async () => {
  const [cwd, other] = [
    await tankTree({ defects: ["UNCHECKED_OPEN"] }),
    await tankTree({ defects: ["UNCHECKED_OPEN"] }),
  ];
  const recorded = await audit(`${QUICK} --cases 100 --write-baseline known.json .`, { cwd });
  assertFindings(recorded, [`tank pipe crash ${CONFIGURATION}`]);
  assert.equal(recorded.status, 0);
  const kept = `${ROOT}/tests/fixtures/baseline-version-2.json`;
  assert.equal(Deno.readTextFileSync(`${cwd}/known.json`), Deno.readTextFileSync(kept));
  const later = await audit(`${QUICK} --cases 100 --baseline ${kept} ${other}/agents`);
  assert.deepEqual([later.findings, later.baseline, later.status], [[], { known: 1, gone: [] }, 0]);
});

Deno.test("an entry of a baseline is for its own agent, or in version 1 for any", async () => {
  const entry = { rule: "traceback", subject: "scripted.second", request: "fetch" };
  const baseline = (version, findings) => JSON.stringify({ format: "dbpmda-baseline", version, findings });
  const cwd = scratch({
    "one/pmdaone.python": SCRIPT,
    "two/pmdatwo.python": SCRIPT,
    "1.json": baseline(1, [entry]),
    "2.json": baseline(2, [{ ...entry, agent: "one" }, { ...entry, agent: "two", subject: "scripted.first" }]),
  });
  const options = { cwd, fault: "raise" };
  const named = await audit(`${QUICK} --seconds 0 --baseline 2.json .`, options);
  assertStatuses(named, ["one pipe passed", "two pipe failed"]);
  assert.deepEqual(named.baseline.gone, [{ ...entry, agent: "two", subject: "scripted.first" }]);
  assertStatuses(await audit(`${QUICK} --seconds 0 --baseline 1.json two`, options), ["two pipe passed"]);
});

Deno.test("an agent that takes all its time is stopped, and the next is tested", async () => {
  const cwd = await tankTree({ defects: ["STALL"], files: { "agents/zeta/pmdazeta.python": "def (\n" + SCRIPT } });
  const result = await audit("--jobs 1 --limit 15 --seconds 0 .", { cwd, flags: ["--timeout", "500"] });
  assert.deepEqual(result.agents.map(({ name, seconds }) => [name, seconds > 0]), [["tank", true], ["zeta", true]]);
  assert.equal(result.status, 3);
  assert.equal(result.agents[0].reason, "check was stopped after 15 s");
});

function childrenOf(pid) {
  const threads = [...Deno.readDirSync(`/proc/${pid}/task`)];
  return threads.flatMap(({ name }) => Deno.readTextFileSync(`/proc/${pid}/task/${name}/children`).match(/\d+/g) ?? []);
}

/** Its first agent, alpha, is sound. It is running the second, which never answers. */
async function stalledAudit(env) {
  const cwd = await tankTree({ defects: ["STALL"], files: { "agents/alpha/pmdaalpha.python": SCRIPT } });
  const command = `audit ${QUICK} --jobs 1 --seconds 0 .`;
  const running = start([BINARY, "--json", "--timeout", "500", "-c", command], { cwd, env, isSplit: true });
  const isOfTank = (pid) =>
    Deno.readTextFileSync(`/proc/${pid}/cmdline`).includes("pmdatank") || childrenOf(pid).some(isOfTank);
  await until(() => {
    try {
      return isOfTank(running.child.pid);
    } catch {
      return false;
    }
  });
  return running;
}

Deno.test("Ctrl-C ends it with the report so far, and leaves no file", async () => {
  const env = { TMPDIR: scratch() };
  const running = await stalledAudit(env);
  running.child.kill("SIGINT");
  const { output, signal } = await running.finish();
  const { agents: [alpha, tank] } = JSON.parse(output);
  assert.deepEqual([alpha.status, tank.reason, signal], ["passed", "the audit was interrupted", "SIGINT"]);
  await until(() => [...Deno.readDirSync(env.TMPDIR)].length === 0);
});

Deno.test("a worker that is killed costs only its own agent, and fails the audit", async () => {
  const running = await stalledAudit({ TMPDIR: scratch() });
  Deno.kill(Number(childrenOf(running.child.pid)[0]), "SIGKILL");
  const { output, status } = await running.finish();
  assertStatuses(JSON.parse(output), ["alpha pipe passed", "tank pipe unfinished"]);
  assert.match(JSON.parse(output).error, /the audit of tank broke off: .*SIGKILL/);
  assert.equal(status, 3);
});
