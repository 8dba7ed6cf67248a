// `feed server`, `feed http` and `feed datagram`, on the open agent.
import assert from "node:assert/strict";
import { freePort, records, scratch } from "../../support/run.js";
import { AGENTS, fetched, streamServer, talkingTo, udpServer } from "./clients.js";

const FETCH = "fetch client.requests client.active";
const HEALTHY = [1234, 56];
const NONE = [undefined, undefined];
const { daemon, Python } = AGENTS;

async function run(agent, address, commands, options) {
  const all = await records(commands, talkingTo(agent, address, options));
  assert.deepEqual(all.filter(({ error, command }) => error && command !== "fetch"), [], all.errors);
  return all;
}

for (const [name, agent] of Object.entries(AGENTS)) {
  Deno.test(`a feed holds at once on the connection that a ${name} agent keeps open`, async () => {
    await using server = await streamServer({ isUnix: name === "DSO" });
    const other = agent.speaksHttp ? `'{"requests": 1, "active": 2}'` : "$'requests 1\\r\\nactive 2\\r\\nEND\\r\\n'";
    const feed = (operands) => [`feed server ${server.address} ${operands}`, FETCH];
    const faults = ["refuse", "close", "close after 20", "reset after 20"].flatMap((
      fault,
    ) => [...feed(fault), ...feed("pass")]);
    const commands = [
      agent.open,
      ...feed("pass"),
      ...feed(`text ${other}`),
      ...feed("off"),
      ...feed("split after 12"),
      ...faults,
    ];
    const values = fetched(await run(agent, server.address, commands));
    assert.deepEqual(values, [HEALTHY, [1, 2], HEALTHY, HEALTHY, ...Array(4).fill([NONE, HEALTHY]).flat()]);
    assert.equal(server.requests.filter((request) => /^(stats|GET)/.test(request)).length, server.requests.length);
  });
}

Deno.test("a stalled server holds the agent, and gives its reply when the feed ends", async () => {
  await using server = await streamServer();
  const feed = `feed server ${server.address}`;
  const commands = [`${feed} stall after 5`, daemon.open, "timeout 0.5", FETCH, `${feed} off`, "timeout 600", FETCH];
  const [stalled, after] = fetched(await run(daemon, server.address, commands, { fault: "no-timeout" }));
  assert.match(stalled, /timed out/);
  assert.deepEqual(after, HEALTHY);
});

Deno.test("a split reply takes two reads, and a restart ends each connection once", async () => {
  await using server = await streamServer();
  const feed = `feed server ${server.address}`;
  const split = await run(daemon, server.address, [`${feed} split after 23`, daemon.open, FETCH], {
    fault: "one-read",
  });
  assert.deepEqual(fetched(split), [[1234, 5]]);
  const restarts = [
    `${feed} pass`,
    daemon.open,
    FETCH,
    `${feed} restart`,
    FETCH,
    FETCH,
    FETCH,
    `${feed} restart`,
    FETCH,
  ];
  assert.deepEqual(fetched(await run(daemon, server.address, restarts)), [HEALTHY, NONE, HEALTHY, HEALTHY, NONE]);
});

Deno.test("feed http serves pages where there is no server and no such host", async () => {
  const cwd = scratch({ "page.json": '{"requests": 1, "active": 2}' });
  const url = "http://stats.invalid:8080/status";
  const commands = [
    `feed http ${url} page.json`,
    Python.open,
    FETCH,
    `feed http ${url} text '{"requests": 30, "active": 4}'`,
    FETCH,
    `feed http ${url} page.json status 503`,
    FETCH,
    `feed http ${url}/other page.json`,
    `feed http ${url} off`,
    FETCH,
  ];
  assert.deepEqual(fetched(await run(Python, "stats.invalid:8080", commands, { cwd })), [[1, 2], [30, 4], NONE, NONE]);
});

Deno.test("a reply for one request leaves the others to the server, and a host name stands for its address", async () => {
  await using server = await streamServer();
  const address = server.address.replace("127.0.0.1", "localhost");
  const feed = (request) => `feed server ${address} for "${request}" text $'requests 1\\nactive 2\\nEND\\r\\n'`;
  const commands = [feed("version"), daemon.open, FETCH, feed("stats"), FETCH];
  assert.deepEqual(fetched(await run(daemon, server.address, commands)), [HEALTHY, [1, 2]]);
  assert.equal(server.requests.length, 1);
});

Deno.test("a fed reply ends with the connection for an agent that waits for that", async () => {
  const address = `${scratch()}/none.sock`;
  const commands = [`feed server ${address} text $'requests 1\\nactive 2\\n'`, daemon.open, FETCH, FETCH];
  const values = fetched(await run(daemon, address, commands, { fault: "takes-cut", style: "each" }));
  assert.deepEqual(values, [[1, 2], [1, 2]]);
});

Deno.test("a UDP server can be fed", async () => {
  await using server = await udpServer();
  const feed = `feed server ${server.name}`;
  const commands = [
    `${feed} pass`,
    daemon.open,
    FETCH,
    `${feed} text $'requests 1\\nactive 2\\nEND\\r\\n'`,
    FETCH,
    `${feed} off`,
    FETCH,
  ];
  assert.deepEqual(fetched(await run(daemon, server.address, commands, { style: "udp" })), [HEALTHY, [1, 2], HEALTHY]);
  assert.equal(server.requests.length, 2);
});

Deno.test("feed datagram reaches an agent that listens, each time", async () => {
  const port = freePort();
  const commands = [
    daemon.open,
    `feed datagram ${port} text "a=5"`,
    FETCH,
    'feed datagram text "a=6"',
    'feed datagram text "a=6"',
    FETCH,
  ];
  assert.deepEqual(fetched(await run(daemon, `127.0.0.1:${port}`, commands, { style: "listen" })), [[1, 5], [3, 6]]);
});

Deno.test("a feed for a server is listed as it can be typed, and a wrong one says why", async () => {
  const good = [
    "feed server [::1]:80 for $'INFO\\r\\n' close after 3 sparing 1",
    'feed server /run/a.sock path "/info" text "{}" status 404 close',
    "feed http http://a:80/b?c=1 drip pause 5",
    'feed datagram udp:localhost:8125 text "a:1|c"',
  ];
  const bad = {
    "feed server 6379 stall": /"6379" is no address/,
    "feed server a:1 stal": /no file stal/,
    "feed http https://a/ text 'x'": /TLS/,
    "feed http http://a/ text 'x' status 99": /200/,
    "feed http http://a/ missing.json": /cannot feed missing.json/,
    "feed server a:1 off": /no feed of its own/,
    'feed datagram text "x"*70000': /at most 65507 bytes/,
  };
  const all = await records([...good, ...Object.keys(bad), "feed"]);
  assert.deepEqual(all.at(-1).feeds.map(({ command }) => command), good);
  Object.values(bad).forEach((pattern, index) => assert.match(all[good.length + index].error, pattern));
});
