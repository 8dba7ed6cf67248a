// `fuzz` on agents that talk to servers: each defect is found, and no sound agent is blamed.
import assert from "node:assert/strict";
import { freePort, records, scratch } from "../../support/run.js";
import { AGENTS, fetched, STRAY, streamServer, talkingTo, tlsServer, udpServer } from "./clients.js";

const { daemon, Perl, Python } = AGENTS;
/** Each kind of damage to a connection comes within so many cases. */
const FIRST_CASES = 13;

async function fuzz(agent, options, cases, before = []) {
  const all = await records([...before, agent.open, `fuzz --seed 1 --jobs 1 --cases ${cases}`], options);
  const record = all.find(({ command }) => command === "fuzz");
  assert.ok(record.findings, record.error);
  return { ...record, errors: record.findings.filter(({ severity }) => severity === "error") };
}

const rulesOf = (findings) => [...new Set(findings.map(({ rule }) => rule))].sort();

const SOUND = [
  ["C that keeps its connection", daemon, undefined, 60],
  ["C that reads in a thread", daemon, "thread", FIRST_CASES],
  ["Perl that reads on a timer", Perl, "timer", FIRST_CASES],
  ["Python that connects for each fetch", Python, "each", FIRST_CASES],
];

for (const [name, agent, style, cases] of SOUND) {
  Deno.test(`fuzz finds no error in sound ${name}, and hardly asks its server`, async () => {
    await using server = await streamServer();
    const { errors, sources } = await fuzz(agent, talkingTo(agent, server.address, { style }), cases);
    assert.deepEqual(errors, []);
    const { delivered } = sources.find(({ name }) => name === server.address);
    assert.ok(delivered >= FIRST_CASES - 2, `${delivered} cases were delivered`);
    assert.ok(server.requests.length < 100, `${server.requests.length} requests`);
  });
}

/** Each with what its commands must fetch last. */
const DEFECTS = [
  ["never-reconnects", daemon, undefined, "no-recovery", (last) => last === undefined],
  ["stale", daemon, "each", "stale-values", (last) => last === 1234],
  ["one-read", daemon, "each", "split-reply", (last) => last === 5],
  ["takes-cut", daemon, undefined, "wrong-number", (last) => last === 5],
  ["any-page", Python, undefined, "wrong-number", (last) => last > 0 && last !== 1234 && last !== 56],
];

for (const [fault, agent, style, rule, isShown] of DEFECTS) {
  Deno.test(`fuzz finds ${rule} in an agent with the defect ${fault}, and its commands show it`, async () => {
    await using server = await streamServer();
    const options = talkingTo(agent, server.address, { style, fault });
    const { errors } = await fuzz(agent, options, FIRST_CASES);
    const finding = errors.find((each) => each.rule === rule) ?? assert.fail(JSON.stringify(errors, null, 2));
    assert.equal(finding.subject, server.address);
    const again = await records(finding.reproduce, options);
    assert.ok(fetched(again).at(-1).some(isShown), `${finding.reproduce.join("\n")}\n${again.output}`);
  });
}

Deno.test("fuzz finds a hang on a stalled server, and a tight loop of connections", async () => {
  await using server = await streamServer();
  const stalled = await fuzz(daemon, talkingTo(daemon, server.address, { fault: "no-timeout" }), 6, ["timeout 3"]);
  assert.deepEqual(stalled.errors.map(({ rule, damage }) => [rule, damage]), [["hang", "stalled"]]);
  const looping = await fuzz(daemon, talkingTo(daemon, server.address, { style: "thread", fault: "tight-loop" }), 3);
  assert.deepEqual(rulesOf(looping.errors), ["reconnect-loop"]);
});

Deno.test("fuzz damages the members of JSON", async () => {
  await using server = await streamServer();
  const { errors } = await fuzz(
    Python,
    talkingTo(Python, server.address, { fault: "trusts-null" }),
    "60 --skip slow-drip",
  );
  assert.ok(errors.some(({ rule, damage }) => rule === "traceback" && /member/.test(damage)), JSON.stringify(errors));
});

Deno.test("fuzz damages a datagram once it has a sample, and says so until then", async () => {
  const address = `127.0.0.1:${freePort()}`;
  const options = talkingTo(daemon, address, { style: "listen", fault: "leak" });
  const without = await fuzz(daemon, options, 1);
  assert.match(without.untested.find(({ names }) => names.includes(`udp:${address}`)).advice, /feed datagram/);
  const { errors } = await fuzz(daemon, options, 60, ['feed datagram text "active=3"']);
  assert.deepEqual(errors.map((finding) => [finding.rule, finding.function]), [["memory-leak", "take"]]);
});

Deno.test("under TLS fuzz damages only the connection, and says so", async () => {
  await using server = await tlsServer();
  const options = { flags: Python.flags, env: { SERVER: `https://${server.address}/status` } };
  const { errors, untested, sources } = await fuzz(Python, options, 4);
  assert.deepEqual(errors, []);
  assert.match(untested.find(({ names }) => names.includes(server.address)).reason, /TLS/);
  assert.equal(sources.find(({ name }) => name === server.address).delivered, 4);
});

Deno.test("a protocol with a nonce is said not to be replayable, and gives no finding", async () => {
  await using server = await streamServer({
    reply: (request) => `${request.slice(0, 8)}requests 1234\r\nactive 56\r\nEND\r\n`,
  });
  const { errors, untested } = await fuzz(daemon, talkingTo(daemon, server.address, { style: "nonce" }), FIRST_CASES);
  assert.deepEqual(errors, []);
  assert.match(untested.find(({ names }) => names.includes(server.address)).reason, /cannot be replayed/);
});

Deno.test("under damage or a store, a copy reaches no address that the healthy agent did not use", async () => {
  await using healthy = await streamServer();
  await using other = await streamServer();
  const [healthyPort, otherPort] = [healthy, other].map(({ address }) => address.split(":")[1]);
  await using _healthyUdp = await udpServer(Number(healthyPort));
  await using otherUdp = await udpServer(Number(otherPort));
  const env = { HEALTHY: `127.0.0.1 ${healthyPort}`, OTHER: `127.0.0.1 ${otherPort}` };
  const options = { flags: STRAY.flags, env, cwd: scratch({ target: `${env.HEALTHY}\n` }) };
  const { sources, errors } = await fuzz(STRAY, { ...options, fault: "aborts" }, "36 --store --skip hang");
  assert.deepEqual(errors, []);
  assert.ok(sources.find(({ name }) => name.endsWith("/target")).delivered > 0);
  assert.deepEqual([other.connections, otherUdp.requests], [0, []]);
  // The open agent is not held back, which shows that the copies were.
  assert.deepEqual(fetched(await records(["feed target text 'x'", STRAY.open, "fetch client.visits"], options)), [[4]]);
  assert.deepEqual([other.connections, otherUdp.requests], [2, ["hello"]]);
});
