// A whole PMDA. It needs no annotations, so under the name agent.mjs Node runs it too.
import { cpus, freemem } from "node:os";
import { defineAgent, Semantics, serve, ValueType } from "dbpmda/agent";

const processors = {
  serial: 0,
  help: "The processors",
  instances: () => cpus().map((_, inst) => ({ inst, name: `cpu${inst}` })),
};

await serve(defineAgent({
  domain: 451,
  metrics: [{
    name: "machine.free",
    item: 0,
    type: ValueType.U64,
    units: { dimSpace: 1 },
    help: "Free memory",
    value: () => BigInt(freemem()),
  }, {
    name: "machine.user",
    item: 1,
    type: ValueType.U64,
    semantics: Semantics.COUNTER,
    units: { dimTime: 1, scaleTime: 2 },
    indom: processors,
    help: "Time that each processor has spent in user code",
    value: ({ inst }) => BigInt(cpus()[inst].times.user),
  }],
}));
