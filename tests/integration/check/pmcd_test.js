// What a real pmcd sends an agent for PCP's own clients, against what `check` sends.
import assert from "node:assert/strict";
import { PduDecoder } from "../../../src/codec/mod.ts";
import { outputOf, records, scratch, TOOLS } from "../../support/run.js";
import { withPmcd } from "./pmcd.js";

const env = { FAULT: "client" };

/** A folder whose `agent` is the faulty one, and keeps what each of its processes is sent. Only .gcda files leave a copy. */
function tappedAgent() {
  const folder = scratch({
    agent: `#!/bin/sh\ntee "$(dirname "$0")/$$.gcda" | ${TOOLS}/faulty/pmdafaulty -d 400 -l -\n`,
  });
  Deno.chmodSync(`${folder}/agent`, 0o755);
  return folder;
}

function kindsOf(pdu, earlier) {
  const { type } = pdu;
  if (type === "instance-request") {
    const name = pdu.name === "green" ? "its first word" : "name";
    return [`instance by ${pdu.name ? name : pdu.inst === -1 ? "listing" : "identifier"}`];
  }
  if (type === "text-request") return [`text ${pdu.kind}`];
  if (type === "label-request") return [`label ${pdu.level}`];
  if (type === "attribute") return [`attribute ${pdu.key}`];
  if (type === "error") return ["the end of a client"];
  if (type === "profile") return [pdu.indoms.length > 0 ? "profile of some instances" : "profile of all"];
  if (type !== "fetch") return [type];
  const last = earlier.findLast((each) => each.type === "fetch");
  return [
    pdu.pmids.length === 1 ? "fetch of one" : "fetch of several",
    ...new Set(pdu.pmids).size < pdu.pmids.length ? ["fetch of a PMID twice"] : [],
    ...last && last.from !== pdu.from ? ["fetch for another client"] : [],
  ];
}

function kindsIn(folder) {
  return new Set(
    [...Deno.readDirSync(folder)].filter(({ name }) => name.endsWith(".gcda")).flatMap(({ name }) => {
      const pdus = new PduDecoder().push(Deno.readFileSync(`${folder}/${name}`));
      return pdus.flatMap((pdu, index) => kindsOf(pdu, pdus.slice(Math.max(0, index - 20), index)));
    }),
  );
}

async function kindsFromPmcd() {
  const cwd = tappedAgent();
  await withPmcd(cwd, `faulty 400 pipe binary ${cwd}/agent`, env, async ({ local }) => {
    const client = (program, ...args) => [program, ...local, ...args];
    const sampler = outputOf(client("pmval", "-t", "0.05", "-s", "10", "-i", "green", "faulty.colour"));
    await outputOf(client("pminfo", "-dfmtTlI", "faulty"));
    await outputOf(client("pminfo", "-f", "faulty.colour", "faulty.colour", "400.1.0"));
    await outputOf(client("pmprobe", "-I", "faulty"));
    await outputOf(client("pmval", "-s", "1", "faulty.dynamic.first"));
    await sampler;
  });
  return kindsIn(cwd);
}

Deno.test("check sends every kind of request that pmcd sends", async () => {
  const folder = tappedAgent();
  const [, { findings }] = await records([`open pipe ${folder}/agent -d 400`, "check"], { env });
  const [theirs, ours] = [await kindsFromPmcd(), kindsIn(folder)];
  for (const kind of ["attribute 11", "the end of a client", "profile of some instances", "fetch of a PMID twice"]) {
    assert.ok(theirs.has(kind), `${kind} among ${[...theirs]}`);
  }
  assert.ok(ours.has("fetch for another client"));
  assert.deepEqual([...theirs.difference(ours)], []);
  assert.deepEqual(findings, []);
});
