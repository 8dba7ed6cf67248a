// What `sources`, `capture` and `check` do with an agent's servers.
import assert from "node:assert/strict";
import { readTar } from "../../../src/inputs/archive/tar.ts";
import { freePort, records, ROOT, scratch } from "../../support/run.js";
import { AGENTS, fetched, streamServer, talkingTo, tlsServer, udpServer } from "./clients.js";

const FETCH = "fetch client.requests client.active";
const { daemon, Perl, Python } = AGENTS;
const recordOf = (all, name) => all.find(({ command }) => command === name) ?? assert.fail(all.output + all.errors);
const errorsOf = ({ findings }) => findings.filter(({ severity }) => severity === "error");

const WAYS = [
  ["C over TCP", daemon, streamServer, "each", "stats"],
  ["C over a Unix socket, in a thread", daemon, () => streamServer({ isUnix: true }), "thread", "stats"],
  ["C over UDP", daemon, udpServer, "udp", "stats"],
  ["Perl on a timer", Perl, streamServer, "timer", "stats"],
  ["Python over HTTP", Python, streamServer, undefined, "GET /status"],
];

for (const [way, agent, serve, style, request] of WAYS) {
  Deno.test(`sources lists the server of ${way}, and a capture stands in for it`, async () => {
    await using server = await serve();
    const options = talkingTo(agent, server.address, { style, cwd: scratch() });
    const all = await records([agent.open, "sources", "capture servers.tar"], options);
    const listed = recordOf(all, "sources").sources.filter(({ kind }) => kind === "server");
    const shown = listed.map((
      { name, requests, metrics },
    ) => [name, requests.map((each) => each.request), metrics.sort()]);
    assert.deepEqual(shown, [[server.name, [request], ["client.active", "client.requests"]]]);
    await server.close();
    // The open agent's timers keep to the real time, and a copy's do not.
    const isTimed = style === "thread" || style === "timer";
    const again = await records(
      ["feed servers.tar", agent.open, ...isTimed ? ["sources"] : [FETCH, FETCH, FETCH]],
      options,
    );
    if (isTimed) assert.deepEqual(recordOf(again, "sources").sources.at(-1).metrics.sort(), shown[0][2]);
    else assert.deepEqual(fetched(again), Array(3).fill([1234, 56]));
  });
}

Deno.test("a capture has no secret, warns of the rest, and holds the names of hosts", async () => {
  await using server = await streamServer();
  const env = { SERVER: `http://${server.address.replace("127.0.0.1", "localhost")}/status?password=hunter2` };
  const all = await records([Python.open, "capture c.tar"], { flags: Python.flags, env });
  const bytes = Deno.readFileSync(`${all.cwd}/c.tar`);
  assert.match(server.requests[0], /password=hunter2[^]*Bearer hunter2/);
  assert.doesNotMatch(new TextDecoder().decode(bytes) + all.output, /hunter2/);
  assert.match(recordOf(all, "capture").notes.join(), /may hold other secrets/);
  const { version, facts } = JSON.parse(new TextDecoder().decode(readTar(bytes).at(-1).data));
  assert.deepEqual([version, facts.filter(({ kind }) => kind === "host").map(({ name }) => name)], [2, ["localhost"]]);
});

Deno.test("a capture of version 2 is still fed", async () => {
  const commands = [`feed ${ROOT}/tests/fixtures/capture-version-2`, daemon.open, FETCH];
  assert.deepEqual(fetched(await records(commands, talkingTo(daemon, "stats.invalid:7000"))), [[1234, 56]]);
});

Deno.test("check asks the real server only to learn its replies", async () => {
  await using server = await streamServer();
  const check = recordOf(await records([daemon.open, "check"], talkingTo(daemon, server.address)), "check");
  assert.deepEqual([errorsOf(check), check.untested.filter(({ kind }) => kind === "servers")], [[], []]);
  assert.deepEqual([...new Set(server.requests)], ["stats\r\n"]);
  assert.ok(server.requests.length < 50, `${server.requests.length} requests`);
});

Deno.test("copies of an agent that listens on a fixed port run beside the open one", async () => {
  const address = `127.0.0.1:${freePort()}`;
  const all = await records([daemon.open, "sources", "check"], talkingTo(daemon, address, { style: "listen" }));
  assert.deepEqual(recordOf(all, "sources").sources.map(({ kind, name }) => [kind, name]), [[
    "listener",
    `udp:${address}`,
  ]]);
  assert.deepEqual(errorsOf(recordOf(all, "check")), []);
  assert.doesNotMatch(JSON.stringify(recordOf(all, "check")), /second copy/);
});

Deno.test("a server under TLS is said to have no recording, and is spared the repetitions of check", async () => {
  await using server = await tlsServer();
  const options = { flags: Python.flags, env: { SERVER: `https://${server.address}/status` } };
  const all = await records([Python.open, "capture c.tar", "check"], options);
  assert.match(recordOf(all, "capture").notes.join(), /not in the capture: under TLS/);
  const check = recordOf(all, "check");
  assert.deepEqual(errorsOf(check), []);
  assert.match(check.untested.find(({ names }) => names.includes(server.address)).reason, /TLS/);
  assert.ok(server.requests.length < 500, `${server.requests.length} requests`);
});
