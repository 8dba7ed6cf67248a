import assert from "node:assert/strict";
import { dbpmda, outputOf, records, ROOT, scratch } from "../../support/run.js";

const DISKS = "8 0 sda 0 5 0 7 0\n8 16 sdb 0 5 0 7 0\n";
const SWAP = ["&disk->reads, &disk->sectors, &disk->writes", "&disk->writes, &disk->sectors, &disk->reads"];

/** A folder with the fixture's files, in which each first text of `changes` has given way to its second. */
function folderOf(names, changes) {
  const texts = names.map((name) => Deno.readTextFileSync(`${ROOT}/tests/fixtures/rebuilt/${name}`));
  for (const [from] of changes) assert.ok(texts.some((text) => text.includes(from)), from);
  const changed = texts.map((text) => changes.reduce((result, [from, to]) => result.replace(from, () => to), text));
  return scratch({ limit: "7\n", ...Object.fromEntries(names.map((name, index) => [name, changed[index]])) });
}

async function build(...changes) {
  const cwd = folderOf(["agent.c", "root"], changes);
  await outputOf(["cc", "-DPMAPI_VERSION=2", "-o", "pmdarebuilt", "agent.c", "-lpcp_pmda", "-lpcp"], { cwd });
  return cwd;
}

let first;
const original = () => first ??= build();

/** The seconds are many, so that a busy machine tries every input. */
async function compare(old, now, operands = "", flags = []) {
  const commands = [`open agent ${await now}`, `compare ${await old} --seconds 3000 ${operands}`];
  const all = await records(commands, { files: { disks: DISKS }, flags });
  assert.ok(all[1]?.findings, all.output + all.errors);
  const seen = Object.fromEntries(all[1].findings.map((each) => [`${each.rule} ${each.subject}`, each.seen]));
  return { ...all[1], seen, status: all.status, cwd: all.cwd };
}

Deno.test("compare finds two columns that were swapped though both are 0, and its commands show it", async () => {
  const { seen, findings, status, cwd } = await compare(original(), build(SWAP), "--sarif found.sarif");
  assert.deepEqual(Object.keys(seen), ["value-changed rebuilt.reads", "value-changed rebuilt.writes"]);
  assert.match(
    seen["value-changed rebuilt.reads"],
    /"sda" and 1 more instance it now follows column 8, was 4, in .*disks/,
  );
  assert.match(seen["value-changed rebuilt.writes"], /now follows column 4, was 8/);
  assert.equal(status, 3);
  assert.equal(JSON.parse(Deno.readTextFileSync(`${cwd}/found.sarif`)).runs[0].results.length, 2);
  const [, now, old] = /it gives (\d+), and gave (\d+)/.exec(findings[0].seen);
  const { output } = await dbpmda(findings[0].reproduce, { cwd });
  assert.match(output, new RegExp(`value ${old}\\n[^]*value ${now}\\n`));
});

Deno.test("compare passes a refactoring, additions, and what moves by itself or names the build", async () => {
  const now = build(
    ["sectors * 512", "sectors << 9"],
    ["10:00:00", "11:30:00"],
    ["    limit 440:0:10", "    limit 440:0:10\n    more 440:0:11"],
    ["    METRIC(LIMIT,", "    METRIC(11, PM_TYPE_U64, PM_INDOM_NULL),\n    METRIC(LIMIT,"],
    ['{\\"maker\\":', '{\\"new\\":1,\\"maker\\":'],
  );
  const { seen, status, untested, notes, totals } = await compare(original(), now);
  assert.deepEqual([seen, status, totals.metricsWithValues], [{}, 0, 11]);
  assert.ok(untested.some(({ names }) => names.includes("rebuilt.process") && !names.includes("rebuilt.fetches")));
  assert.match(notes.join(), /left out: rebuilt\.stamp/);
});

Deno.test("compare finds lost and changed names, descriptors, instances, labels and values", async () => {
  const now = build(
    ["    coin 440:0:7\n", ""],
    ["METRIC(FETCHES, PM_TYPE_U64", "METRIC(FETCHES, PM_TYPE_64"],
    ["major != 8", 'major != 8 || strcmp(disk->name, "sdb") == 0'],
    ['{\\"maker\\":\\"us\\"}', '{\\"maker\\":\\"them\\"}'],
    ['{\\"kind\\":', '{\\"sort\\":'],
    ["atom->ull = 42", "atom->ull = 43"],
    ["atom->ull = getpid(); break", "return PMDA_FETCH_NOVALUES"],
    ["sectors * 512", "sectors * 1024"],
    ["= disks[inst].reads", "= (unsigned)disks[inst].reads"],
    ["atom->ull = limit()", "{ static unsigned long long kept; atom->ull = kept = kept ? kept : limit(); }"],
  );
  const skips = "instance-lost:rebuilt.writes,instance-lost:rebuilt.bytes,label-lost:rebuilt.writes";
  const { seen } = await compare(original(), now, `--skip ${skips}`);
  const expected = {
    "metric-removed rebuilt.coin": /is gone/,
    "type-changed rebuilt.fetches": /"u64"/i,
    "instance-lost rebuilt.reads": /^"sdb" is gone$/,
    "label-lost rebuilt.reads": /^kind is gone/,
    "label-lost rebuilt.bytes": /^kind is gone/,
    "label-changed rebuilt.serial": /^maker is now "them", was "us"$/,
    "value-changed rebuilt.serial": /gives 43, and gave 42/,
    "value-lost rebuilt.process": /gives no value/,
    "value-changed rebuilt.bytes": /now is column 6 \* 1024 .* old build is column 6 \* 512/,
    "value-changed rebuilt.reads": /no longer follows column 4 .* once that is large/,
    "value-changed rebuilt.limit": /only once; on input that changes while it runs/,
  };
  assert.deepEqual(Object.keys(seen).sort(), Object.keys(expected).sort());
  for (const [key, pattern] of Object.entries(expected)) assert.match(seen[key], pattern);
});

Deno.test("compare names the metric whose fetch ends the new build only on varied input", async () => {
  const now = build(["= disks[inst].writes;", "= disks[inst].writes; if (atom->ull > 1000) abort();"]);
  const { seen } = await compare(original(), now);
  assert.deepEqual(Object.keys(seen), ["value-lost rebuilt.writes"]);
  assert.match(seen["value-lost rebuilt.writes"], /ends or stalls the new build/);
});

Deno.test("compare keeps to the names, warns of other numbers for instances, and takes a baseline", async () => {
  const now = await build(SWAP, ["(pmdaInstid){count,", "(pmdaInstid){1 - count,"]);
  const file = `${scratch()}/known.json`;
  const recorded = await compare(original(), now, `--write-baseline ${file} rebuilt.bytes`);
  assert.equal(recorded.status, 0);
  assert.ok(recorded.findings.every(({ subject }) => subject === "rebuilt.bytes"));
  assert.match(recorded.seen["instance-renumbered rebuilt.bytes"], /"sda" is now 1, was 0/);
  const known = await compare(original(), now, `--baseline ${file} rebuilt.bytes`);
  assert.deepEqual([known.seen, known.status, known.baseline.known], [{}, 0, recorded.findings.length]);
});

Deno.test("compare says why it cannot begin", async () => {
  const old = await original();
  const { output, status } = await dbpmda([`open agent ${old}`, "compare ./nowhere", `compare ${old} rebuilt.nothing`]);
  assert.match(
    output,
    /the old build cannot be run: .*nowhere[^]*neither build has a metric at or below rebuilt\.nothing/,
  );
  assert.notEqual(status, 0);
});

for (const [language, script] of [["Python", "pmdarebuilt.python"], ["Perl", "pmdarebuilt.pl"]]) {
  Deno.test(`compare finds another column in a ${language} agent, and not its clock, pid or count`, async () => {
    const { seen } = await compare(folderOf([script], []), folderOf([script], [["[3]", "[7]"]]));
    assert.deepEqual(Object.keys(seen), ["value-changed rebuilt.reads"]);
    assert.match(seen["value-changed rebuilt.reads"], /now follows column 8, was 4/);
  });
}
