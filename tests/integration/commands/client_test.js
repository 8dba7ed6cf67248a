// Several clients of one agent, and the changes of state that it flags.
import assert from "node:assert/strict";
import { decode } from "../../../dist/lib/codec.js";
import { dbpmda, records, REFERENCE, scratch, TOOLS } from "../../support/run.js";
import { atTerminal } from "../../support/terminal.js";

const FOLDER = `${TOOLS}/guests`;
const DAEMON = `open agent ${FOLDER}/pmdaguests`;
const DSO = `open agent ${FOLDER}/pmda_guests.so`;
const WAYS = { "a daemon": [DAEMON, []], "a DSO": [DSO, []], "a DSO in our process": [DSO, ["--in-process"]] };
const FETCH = "fetch guests.client guests.user guests.departures guests.seat";

/** Each command, and after a fetch the client, its user, the clients that have left, and its instances. */
const VISITS = [
  ['attr userid "100"'],
  ["client 3"],
  [FETCH, [3], [0], [0], [0, 1, 2]],
  ['attr userid "103"'],
  ["profile 411.0 add 0"],
  ["profile 411.0 add 2"],
  [FETCH, [3], [103], [0], [0, 2]],
  ["client 0"],
  [FETCH, [0], [100], [0], [0, 1, 2]],
  ["client 3"],
  [FETCH, [3], [103], [0], [0, 2]],
  ["client 5"],
  ["client 3 close"],
  [FETCH, [5], [0], [3], [0, 1, 2]],
  ["client 3"],
  [FETCH, [3], [0], [3], [0, 1, 2]],
  ["client 3 close"],
  [FETCH, [0], [100], [33], [0, 1, 2]],
];
const COMMANDS = VISITS.map(([command]) => command);

function visitsIn(run) {
  assert.deepEqual(run.filter(({ ok }) => !ok), []);
  const valuesOf = ({ values }) => values.map(({ value }) => value);
  return run.slice(-VISITS.length).map(({ input, metrics = [] }) => [input, ...metrics.map(valuesOf)]);
}

for (const [way, [opening, flags]] of Object.entries(WAYS)) {
  Deno.test(`each client of ${way} has its own profile and attributes, in a replay too`, async () => {
    const run = await records(["record file", opening, ...COMMANDS], { flags });
    assert.deepEqual(visitsIn(run), VISITS);
    assert.deepEqual(run.errors.match(/\d(?= has left)/g), ["3", "3", "0", "5"]);
    assert.deepEqual(visitsIn(await records(["open replay file", ...COMMANDS], { cwd: run.cwd })), VISITS);
  });

  Deno.test(`fetch has the state changes that ${way} flags, once`, async () => {
    const commands = [1, 2, 3].flatMap((changes) => [`store guests.changes "${changes}"`, FETCH, FETCH]);
    const run = await records(["record file", opening, ...commands], { flags });
    const [labels, names] = ["PMCD_LABEL_CHANGE", "PMCD_NAMES_CHANGE"];
    for (const each of [run, await records(["open replay file", ...commands], { cwd: run.cwd })]) {
      assert.deepEqual(
        each.filter(({ command }) => command === "fetch").map(({ stateChanges }) => stateChanges),
        [[labels], undefined, [names], undefined, [labels, names], undefined],
      );
    }
  });
}

Deno.test("a terminal is told of state changes, and a plain run is not", async () => {
  const commands = [DAEMON, 'store guests.changes "2"', FETCH];
  const terminal = await atTerminal();
  for (const command of commands.slice(0, -1)) await terminal.enter(command);
  assert.match(await terminal.enter(FETCH), /its names have changed \(PMCD_NAMES_CHANGE\)/);
  await terminal.quit();
  assert.doesNotMatch((await dbpmda(commands)).output, /changed/);
});

Deno.test("client lists the clients, until the agent is opened again", async () => {
  const commands = [DAEMON, "client 2", 'attr userid "7"', "profile 411.0 add 1", "client", "reopen", "client"];
  const { output } = await dbpmda(commands);
  assert.deepEqual(output.match(/^. client.*/gm).map((line) => line.replace(/ +/g, " ").trimEnd()), [
    " client 0 every instance",
    '* client 2 411.0: only 1 userid="7"',
    "* client 0 every instance",
  ]);
  const { client, clients } = (await records(commands))[4];
  assert.deepEqual([client, clients.map(({ attributes }) => attributes)], [2, [{}, { userid: "7" }]]);
});

Deno.test("a client that is not there, or cannot be, is refused", async () => {
  const run = await records(["client 1", DAEMON, "client 1 close", "client 65536", "client -1", "client 1 open"]);
  assert.deepEqual(run.map(({ ok }) => ok), [false, true, false, false, false, false]);
  assert.match(run[2].error, /no client 1/);
});

Deno.test("without client, a daemon gets the requests that the C tool sends", async () => {
  const commands = ["desc 411.0.3", "profile 411.0 add 1", "fetch 411.0.3", "fetch 411.0.0", 'attr 11 "5"'];
  async function requestsOf(program) {
    const cwd = scratch({ spy: `#!/bin/sh\ntee wire | ${FOLDER}/pmdaguests\n` });
    Deno.chmodSync(`${cwd}/spy`, 0o755);
    const input = ["open pipe ./spy", ...commands, "instance 411.0"];
    await dbpmda(input, { cwd, program, flags: ["-n", `${FOLDER}/root`] });
    const wire = Deno.readFileSync(`${cwd}/wire`);
    const requests = [];
    for (let at = 0, length; at < wire.length; at += length) {
      length = new DataView(wire.buffer).getUint32(at);
      requests.push(decode(wire.subarray(at, at + length)));
    }
    // The handshake has the sender's pid.
    return requests.slice(1);
  }
  const theirs = await requestsOf(REFERENCE);
  assert.ok(theirs.length > commands.length);
  assert.deepEqual(await requestsOf(undefined), theirs);
});
