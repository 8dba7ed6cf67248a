// The agent behind `open demo`: a few live figures of this machine.
import type { AgentDefinition, IndomDefinition } from "../agent/definition.ts";
import { Semantics, ValueType } from "../codec/constants.ts";
import type { Instance, Value } from "../codec/pdu.ts";

const MILLISECONDS_PER_TICK = 10n;
const LOAD_MINUTES = [1, 5, 15];

/** Each processor's user, nice and system ticks. */
function busyTicks(): Map<number, bigint> {
  const lines = Deno.readTextFileSync("/proc/stat").matchAll(/^cpu(\d+) (\d+) (\d+) (\d+)/gm);
  return new Map([...lines].map(([, cpu, user, nice, system]) => [+cpu, BigInt(user) + BigInt(nice) + BigInt(system)]));
}

export function demoDefinition(): AgentDefinition {
  let fetches = 0;
  let greeting: Value = "Hello, world";
  let setting: Value = 42;
  const periods: IndomDefinition = {
    serial: 0,
    help: "The periods of the load averages",
    labels: { indom_name: "load periods" },
    instances: () => LOAD_MINUTES.map((minutes) => ({ inst: minutes, name: `${minutes} minute`, labels: { minutes } })),
  };
  const processors: IndomDefinition = {
    serial: 1,
    help: "The processors that are online",
    labels: { indom_name: "processors" },
    instances: () => [...busyTicks().keys()].map((cpu) => ({ inst: cpu, name: `cpu${cpu}`, labels: { cpu } })),
  };
  return {
    domain: 509,
    labels: { agent: "demo" },
    metrics: [{
      name: "demo.hostname",
      item: 0,
      type: ValueType.STRING,
      semantics: Semantics.DISCRETE,
      help: "The name of this machine",
      value: () => Deno.hostname(),
    }, {
      name: "demo.uptime",
      item: 1,
      type: ValueType.DOUBLE,
      units: { dimTime: 1, scaleTime: 3 },
      help: "Time since this machine started",
      value: () => parseFloat(Deno.readTextFileSync("/proc/uptime")),
    }, {
      name: "demo.load",
      item: 2,
      type: ValueType.FLOAT,
      indom: periods,
      help: "Load averages",
      longHelp: "The number of tasks that were running or waiting, averaged over 1, 5 and 15 minutes.",
      labels: { source: "kernel" },
      value: ({ inst }: Instance) => Deno.loadavg()[LOAD_MINUTES.indexOf(inst)],
    }, {
      name: "demo.cpu.busy",
      item: 3,
      type: ValueType.U64,
      semantics: Semantics.COUNTER,
      units: { dimTime: 1, scaleTime: 2 },
      indom: processors,
      help: "Time that each processor has spent working",
      value: ({ inst }: Instance) => (busyTicks().get(inst) ?? 0n) * MILLISECONDS_PER_TICK,
    }, {
      name: "demo.memory.available",
      item: 4,
      type: ValueType.U64,
      units: { dimSpace: 1, scaleSpace: 1 },
      help: "Memory that programs can take without swapping",
      value: () => BigInt(Deno.systemMemoryInfo().available) / 1024n,
    }, {
      name: "demo.fetches",
      item: 5,
      type: ValueType.U32,
      semantics: Semantics.COUNTER,
      units: { dimCount: 1 },
      help: "How often this metric has been fetched",
      value: () => ++fetches,
    }, {
      name: "demo.greeting",
      item: 6,
      type: ValueType.STRING,
      help: "A string that you can store into",
      value: () => greeting,
      store: (value: Value) => greeting = value,
    }, {
      name: "demo.setting",
      item: 7,
      type: ValueType.I32,
      help: "A number that you can store into",
      value: () => setting,
      store: (value: Value) => setting = value,
    }],
  };
}
