import { formatPmid } from "../../codec/format.ts";
import { takeInventory } from "../../connection/inventory.ts";
import type { Arguments } from "../../language/arguments.ts";
import { inRange } from "../../language/operands.ts";
import type { Leaf } from "../../pmns/namespace.ts";
import type { Session } from "../../session/session.ts";
import { sleep } from "../../system/descriptors.ts";
import { isInterrupt, throwIfSignalled } from "../../system/signals.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { isDynamic } from "../shared/hints.ts";
import { metricOperand, pmidOfOperand } from "../shared/operands.ts";
import { Dashboard } from "./dashboard.ts";
import { clockText, labelOf, valueText } from "./reading_text.ts";
import { type Sample, Sampler } from "./sampler.ts";

function metricsNamed(args: Arguments, session: Session): Leaf[] {
  const { namespace } = session.names;
  const { connection } = session.agent;
  const name = args.takeName();
  if (name === undefined) {
    const pmid = metricOperand(args, session);
    return [{ name: namespace.namesOf(pmid)[0] ?? formatPmid(pmid), pmid }];
  }
  if (connection && (namespace.isBranch(name) || isDynamic(name, session))) {
    return takeInventory(connection, namespace, [name]).metrics;
  }
  return [{ name, pmid: pmidOfOperand(name, args, session) }];
}

interface MonitorPlan {
  metrics: Leaf[];
  intervalSeconds: number;
  count: number;
}

interface Monitoring {
  sampler: Sampler;
  plan: MonitorPlan;
}

function readMonitor(args: Arguments, session: Session): MonitorPlan {
  const plan: MonitorPlan = { metrics: [], intervalSeconds: 1, count: Infinity };
  while (!args.atEnd() || plan.metrics.length === 0) {
    if (args.option("interval", "t")) plan.intervalSeconds = inRange(args, "Interval", args.seconds(), 0.001, 86400);
    else if (args.option("count", "s")) plan.count = inRange(args, "Count", Number(args.require("number")), 1, 1e9);
    else if (!args.comma()) plan.metrics.push(...metricsNamed(args, session));
  }
  return plan;
}

/** Each sample is taken as a view asks for it. Ctrl-C is the usual end. */
function* samplesOf(
  { sampler, plan }: Monitoring,
  session: Session,
  whileWaiting: () => void = (): void => session.showNews(),
): Generator<Sample> {
  const { intervalSeconds, count } = plan;
  let due = performance.now();
  try {
    // A rate needs an earlier value.
    if (sampler.hasCounters) sampler.sample();
    for (let taken = 0; taken < count; taken++) {
      if (taken > 0 || sampler.hasCounters) due = Math.max(due + intervalSeconds * 1000, performance.now());
      session.out.flush();
      throwIfSignalled();
      sleep(due - performance.now(), whileWaiting);
      yield { readings: sampler.sample(), time: Date.now() };
    }
  } catch (error) {
    if (!isInterrupt(error)) session.reporter.fail(error);
  }
}

function printLines(monitoring: Monitoring, session: Session): void {
  for (const { time, readings } of samplesOf(monitoring, session)) {
    for (const reading of readings) {
      session.out.line(`${clockText(time)} ${labelOf(reading)} ${valueText(reading)} ${reading.units}`.trimEnd());
    }
  }
}

function drawDashboard(monitoring: Monitoring, session: Session): void {
  if (!session.out.isScreen) return printLines(monitoring, session);
  const dashboard = new Dashboard(session.out);
  const whileWaiting = (): void => {
    session.agent.connection?.checkPulse();
    dashboard.refresh();
  };
  session.supervisor.divertOutput((_, bytes) => dashboard.printed.add(bytes), (): void => {
    for (const sample of samplesOf(monitoring, session, whileWaiting)) dashboard.add(sample);
  });
  dashboard.finish();
}

function sampleRecord({ time, readings }: Sample): Fields {
  return { time: new Date(time).toISOString(), values: readings.map(({ type: _, ...reading }) => reading) };
}

export const MONITOR_COMMAND: Command = defineCommand({
  name: "monitor",
  summary: "Watch values and rates live",
  isAdded: true,
  usage: ["monitor [ --interval seconds ] [ --count number ] metric [ metric ... ]"],
  help: [
    "Fetches the metrics every second, or at the interval, until Ctrl-C or the count. Counters show as rates. A " +
    "terminal gets sparklines that redraw in place; anything else gets a line for each value. A name that is not a " +
    "leaf stands for the metrics below it. `-t` and `-s` are short for the options, as in pmval.",
  ],
  examples: ["monitor simple.time", "monitor --interval 0.5 --count 10 simple.color"],
  completion: ["--interval|--count|<metric> ..."],
  read: readMonitor,
  run(plan, session): Monitoring {
    const sampler = new Sampler(session.agent.require(), plan.metrics);
    session.agent.sendProfile();
    return { sampler, plan };
  },
  plain: printLines,
  terminal: drawDashboard,
  json: (monitoring, session): Fields => ({ samples: Array.from(samplesOf(monitoring, session), sampleRecord) }),
});
