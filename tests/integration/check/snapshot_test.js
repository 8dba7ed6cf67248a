// Snapshots, and changes since one.
import assert from "node:assert/strict";
import { dbpmda, FAULTY, records, ROOT, scratch, TRANSPORTS } from "../../support/run.js";
import { gistOf } from "./findings.js";
import { savedAgain } from "./stored.js";

const RELEASED = Deno.readTextFileSync(`${ROOT}/tests/fixtures/snapshot-version-1.json`);
const ONLY =
  "metric-removed,metric-renamed,pmid-changed,pmid-reused,type-changed,semantics-changed,units-changed,indom-changed";

async function against(text, names = "") {
  const run = await records([FAULTY.dso, `check --only ${ONLY} --against old.json ${names}`], {
    files: { "old.json": text },
  });
  return { ...run[1], status: run.status };
}

function edited(change) {
  const snapshot = JSON.parse(RELEASED);
  change(snapshot.metrics);
  return JSON.stringify(snapshot);
}

Deno.test("every run, on either transport, writes the bytes of the version 1 file", async () => {
  for (const transport of TRANSPORTS) {
    const { cwd, status } = await dbpmda([FAULTY[transport], "snapshot new.json"]);
    assert.equal(status, 0);
    assert.equal(Deno.readTextFileSync(`${cwd}/new.json`), RELEASED);
  }
});

/** What the release had, and what is found. */
const CHANGES = [
  [(metrics) => metrics["faulty.old"] = { ...metrics["faulty.number"], pmid: "400.0.9" }, "metric-removed faulty.old"],
  [(metrics) => {
    metrics["faulty.old"] = metrics["faulty.number"];
    delete metrics["faulty.number"];
  }, "metric-renamed faulty.old"],
  [(metrics) => metrics["faulty.number"].pmid = "400.0.9", "pmid-changed faulty.number"],
  [
    (metrics) => {
      metrics["faulty.old"] = { ...metrics["faulty.number"], type: "string" };
      delete metrics["faulty.number"];
    },
    "metric-removed faulty.old",
    "pmid-reused faulty.number",
  ],
  [(metrics) => metrics["faulty.number"].type = "u64", "type-changed faulty.number"],
  [(metrics) => metrics["faulty.counter"].semantics = "instant", "semantics-changed faulty.counter"],
  [(metrics) => metrics["faulty.dynamic.first"].units = "temperature (C)", "units-changed faulty.dynamic.first"],
  [(metrics) => metrics["faulty.colour"].indom = "none", "indom-changed faulty.colour"],
];

for (const [change, ...found] of CHANGES) {
  Deno.test(`--against finds ${found.join(" and ")}`, async () => {
    const { findings, status } = await against(edited(change));
    assert.deepEqual([gistOf(findings), status], [found.map((gist) => `error ${gist}`), 3]);
  });
}

Deno.test("additions, new help and changes outside the named subtrees give no finding", async () => {
  const grown = edited((metrics) => {
    delete metrics["faulty.ratio"];
    metrics["faulty.words"].oneLine = "Other words";
  });
  assert.deepEqual((await against(grown)).findings, []);
  assert.deepEqual((await against(edited(CHANGES[0][0]), "faulty.dynamic")).findings, []);
});

Deno.test("a snapshot that an editor has saved again reads the same", async () => {
  const text = JSON.stringify(JSON.parse(edited(CHANGES[4][0])), null, 2);
  for (const [name, bytes] of Object.entries(savedAgain(text))) {
    assert.deepEqual(
      gistOf((await against(bytes, "faulty.number")).findings),
      ["error type-changed faulty.number"],
      name,
    );
  }
});

Deno.test("a damaged snapshot is refused with its line, and fails the run", async () => {
  const lineOf = (text) => RELEASED.split("\n").findIndex((line) => line.includes(text)) + 1;
  const cases = [
    [RELEASED.replace('"400.0.1"', '"400.0.1'), `line ${lineOf('"400.0.1"')}:`],
    [RELEASED.replace('"400.0.1"', "7"), `line ${lineOf('"400.0.1"')}: "pmid" must be a PMID`],
    [RELEASED.replace('"metrics"', '<<<<<<< HEAD\n"metrics"'), `line ${lineOf('"metrics"')}:`],
    [RELEASED.replace('"version": 1', '"version": 2'), "takes a newer dbpmda"],
    [RELEASED.replace("-snapshot", "-baseline"), 'must be "dbpmda-snapshot"'],
    ["", "line 1:"],
  ];
  for (const [text, expected] of cases) {
    const { error, status } = await against(text);
    assert.ok(error.includes("old.json") && error.includes(expected), error);
    assert.equal(status, 3);
  }
});

Deno.test("a failed write, or an agent that dies, leaves the old snapshot whole", async () => {
  const old = '{ "format": "dbpmda-snapshot" }';
  const cwd = scratch({ "old.json": old });
  const commands = [`${FAULTY.pipe} -l -`, "snapshot old.json"];
  const died = await dbpmda(commands, { cwd, fault: "crash:text" });
  const limited = await dbpmda(commands, {
    cwd,
    program: "/bin/sh",
    flags: ["-c", `ulimit -f 1; exec ${ROOT}/dist/dbpmda`],
  });
  assert.match(died.output, /no snapshot was written: on "text faulty.colour" .*SIGSEGV/);
  assert.match(limited.output, /cannot write the snapshot old.json: File too large/);
  assert.deepEqual([died.status, limited.status], [3, 3]);
  assert.deepEqual([...Deno.readDirSync(cwd)].map(({ name }) => name), ["old.json"]);
  assert.equal(Deno.readTextFileSync(`${cwd}/old.json`), old);
});
