// The built libraries, as other programs use them.
import assert from "node:assert/strict";
import { AgentError, defineAgent, ErrorCode, serve, ValueType } from "../../../src/agent/mod.ts";
import { encode, makePmid, PduDecoder } from "../../../src/codec/mod.ts";
import {
  dbpmda,
  execute,
  freePort,
  isInstalled,
  outputOf,
  records,
  REFERENCE,
  ROOT,
  scratch,
  start,
  until,
} from "../../support/run.js";

const RUNTIMES = { node: [isInstalled("node")], deno: [Deno.execPath(), "run", "--allow-all", "--quiet"] };
const read = (path) => Deno.readTextFileSync(`${ROOT}/${path}`);

/** A project that has this package installed. */
function project(files) {
  const cwd = scratch({
    ...files,
    "package.json": '{"type":"module","dependencies":{"dbpmda":"*"}}',
    "node_modules/dbpmda/package.json": read("package.json"),
  });
  Deno.symlinkSync(`${ROOT}/dist`, `${cwd}/node_modules/dbpmda/dist`);
  return cwd;
}

const machine = () =>
  project({
    "agent.mjs": read("examples/machine/agent.ts"),
    "agent.ts": read("examples/machine/agent.ts"),
    root: read("examples/machine/root"),
  });

for (const [runtime, command] of Object.entries(RUNTIMES)) {
  Deno.test(`the examples in docs/library.md print what they say, in ${runtime}`, async () => {
    const examples = [...read("docs/library.md").matchAll(/```js\n([^]*?)```\s+```text\n([^]*?)```/g)];
    assert.ok(examples.length >= 3);
    for (const [, code, printed] of examples) {
      const output = await outputOf([...command, "example.js"], {
        cwd: project({ "example.js": code }),
        env: { NO_COLOR: "1" },
      });
      assert.equal(output.replace(/0x[\da-f]+ time/, "0x0 time"), printed);
    }
  });

  Deno.test(`the example agent passes check, in ${runtime}`, async () => {
    const opening = `open pipe ${command.join(" ")} agent.${runtime === "deno" ? "ts" : "mjs"}`;
    const [, { findings, totals }] = await records([opening, "check"], { cwd: machine(), flags: ["-q", "60"] });
    assert.deepEqual([findings.filter(({ rule }) => rule !== "slow-start"), totals.metrics], [[], 2]);
  });
}

Deno.test("the example agent answers the C tool", async () => {
  const commands = [
    `open pipe ${RUNTIMES.node} agent.mjs`,
    "getiname on",
    "fetch machine.user",
    "text machine.free",
    "children machine",
  ];
  const { output } = await dbpmda(commands, { cwd: machine(), program: REFERENCE, flags: ["-n", "root", "-q", "60"] });
  assert.match(output, /inst \[0 or "cpu0"\] value \d+\n[^]*\[Free memory\][^]*leaf user/);
});

Deno.test("the example agent runs under a real pmcd", async () => {
  const cwd = machine(), port = String(freePort()), user = (await outputOf(["id", "-un"])).trim();
  Deno.writeTextFileSync(`${cwd}/pmcd.conf`, `machine 451 pipe binary ${RUNTIMES.node} agent.mjs\n`);
  const flags = [
    "-f",
    "-A",
    "-i",
    "127.0.0.1",
    "-p",
    port,
    "-s",
    `${cwd}/socket`,
    "-c",
    "pmcd.conf",
    "-n",
    "root",
    "-l",
    "pmcd.log",
    "-U",
    user,
    "-q",
    "60",
  ];
  const pmcd = start([Deno.env.get("TEST_PMCD"), ...flags], {
    cwd,
    env: { PCP_RUN_DIR: cwd, PCP_TMP_DIR: cwd, PCP_LOG_DIR: cwd, PMCD_ROOT_AGENT: "0" },
  });
  let result;
  try {
    await until(async () =>
      (result = await execute(["pminfo", "-h", `127.0.0.1:${port}`, "-dft", "machine"])).status === 0 ||
      pmcd.child.exitCode !== null
    );
  } finally {
    pmcd.child.kill();
    await pmcd.finish();
  }
  assert.match(
    result.output,
    /machine\.free \[Free memory\][^]*Units: byte\n +value \d+[^]*inst \[0 or "cpu0"\] value \d+/,
  );
});

Deno.test("serve awaits refresh, and turns refusals into error codes", async () => {
  let level = 0;
  const metrics = [
    { name: "a.level", item: 0, type: ValueType.U32, value: () => level },
    {
      name: "a.later",
      item: 1,
      type: ValueType.U32,
      value() {
        throw new AgentError(ErrorCode.AGAIN);
      },
    },
  ];
  const agent = defineAgent({ domain: 1, metrics, refresh: async () => void (level = await Promise.resolve(7)) });
  const decoder = new PduDecoder(), replies = [], pmids = [makePmid(1, 0, 0), makePmid(1, 0, 1)];
  const requests = [{ type: "fetch", context: 0, pmids }, { type: "desc-request", pmid: 5 }].map(encode);
  await serve(
    agent,
    Object.assign(ReadableStream.from(requests), { write: (bytes) => replies.push(...decoder.push(bytes)) }),
  );
  assert.deepEqual(replies[1].sets.map(({ values, error }) => error ?? values[0].value), [7, ErrorCode.AGAIN]);
  assert.equal(replies[2].code, ErrorCode.PMID);
  assert.throws(
    () => defineAgent({ domain: 1, metrics: [metrics[0], { ...metrics[1], item: 0 }] }),
    /cluster and item of a\.level/,
  );
});

Deno.test("the bare module has no imports, documents each export, and works without the wrapper", async () => {
  const module = new WebAssembly.Module(Deno.readFileSync(`${ROOT}/dist/lib/codec.wasm`)),
    abi = read("docs/wasm-abi.md");
  assert.deepEqual(WebAssembly.Module.imports(module), []);
  assert.deepEqual(WebAssembly.Module.exports(module).filter(({ name }) => !abi.includes(`\`${name}`)), []);
  assert.match(
    await outputOf([...RUNTIMES.node, `${ROOT}/examples/bare_wasm.js`]),
    /pmid: 253\.0\.1\n\nDecoded again: 28676 0 1061158913\n/,
  );
});

Deno.test("the libraries' types check under TypeScript", async () => {
  const use = `
    import { decode, encode, PduDecoder, readRecording } from "dbpmda/codec";
    import type { ByteChannel } from "dbpmda/agent";
    // @ts-expect-error: it takes bytes
    decode("text");
    const blob = new Blob([encode({ type: "error", code: 0 })]);
    new PduDecoder().push(await blob.arrayBuffer());
    new Response(readRecording(Buffer.alloc(0)).agents[0].exchanges[0].request);
    export const write: ByteChannel["write"] = (bytes) => crypto.subtle.digest("SHA-256", bytes);
  `;
  const cwd = project({ "use.ts": use, "agent.ts": read("examples/machine/agent.ts") });
  const options = [
    "--noEmit",
    "--strict",
    "--module",
    "nodenext",
    "--target",
    "es2022",
    "--typeRoots",
    `${ROOT}/node_modules/@types`,
  ];
  assert.equal(
    await outputOf([...RUNTIMES.node, `${ROOT}/node_modules/typescript/lib/tsc.js`, ...options, "use.ts", "agent.ts"], {
      cwd,
    }),
    "",
  );
});
