// PCP's own agents, beside the servers that they were written for.
import assert from "node:assert/strict";
import { records } from "../../support/run.js";
import { realServer } from "./real.js";

/** The metric, one of the requests, and the defect of PCP 6.0.3 that so many cases must find. */
const KNOWN = {
  memcache: ["memcache.pid", /^stats; stats slabs/, 1, { rule: "crash", damage: "restarted" }],
  nginx: ["nginx.requests_count", /^GET \/status$/, 3, { rule: "wrong-number", damage: "giving a page of HTML" }],
  haproxy: ["haproxy.info.pid", /^show info$/, 4, { rule: "hang", damage: "stalled" }],
  redis: ["redis.process_id", /^INFO$/, 4, { rule: "hang", damage: "stalled" }],
};

for (const [name, [metric, request, cases, expected]] of Object.entries(KNOWN)) {
  Deno.test(`a capture of ${name} stands in for it, and fuzz finds the agent's ${expected.rule}`, async () => {
    await using server = await realServer(name);
    const { open, options, address } = server;
    const capture = (await records([open, `capture c.tar ${metric}`], options)).at(-1);
    const { requests } = capture.sources.find((source) => source.name === address);
    assert.ok(requests.some((each) => request.test(each.request)), JSON.stringify(requests));
    await server.stop();
    // Each file that the agent reads gets a case first.
    const fuzz = `fuzz --seed 1 --jobs 1 --cases ${cases + capture.sources.length - 1} ${metric}`;
    const { findings, untested } = (await records(["feed c.tar", open, "timeout 3", fuzz], options)).at(-1);
    assert.deepEqual(untested.filter(({ kind }) => kind === "metrics" || kind === "servers"), []);
    if (Deno.env.get("TEST_PCP_VERSION") !== "6.0.3") return;
    const found = findings.filter(({ subject }) => subject === address).map(({ rule, damage }) => ({ rule, damage }));
    assert.deepEqual(found.find(({ rule }) => rule === expected.rule), expected, JSON.stringify(findings, null, 2));
  });
}
