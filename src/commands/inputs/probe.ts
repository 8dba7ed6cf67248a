import { domainOf, isDynamicRoot, makePmid } from "../../codec/identifiers.ts";
import { Findings } from "../../findings/findings.ts";
import { Selection } from "../../findings/selection.ts";
import { notEntered, requireStartable } from "../../harness/probe_entry.ts";
import type { LeakCounter } from "../../harness/resources/leak_counter.ts";
import { symptomOfEvent } from "../../harness/symptoms/probe_events.ts";
import type { Symptom } from "../../harness/symptoms/symptom.ts";
import { inRange } from "../../language/operands.ts";
import { NO_ALLOCATION } from "../../probe/heap_probe.ts";
import { InputError } from "../../probe/inputs/errors.ts";
import { RULES } from "../../rules/table.ts";
import type { Session } from "../../session/session.ts";
import { ifAvailable } from "../../transports/failure.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { agentName } from "../shared/agent_name.ts";
import {
  Baseline,
  countsText,
  findingCases,
  hasFailed,
  printReport,
  type Report,
  reportFields,
  suiteName,
} from "../testing/report.ts";

const REQUEST_TAG = 1;

function leaksOf(counter: LeakCounter, { agent: { connection }, names }: Session): Symptom[] {
  if (!connection || connection.death || connection.transport.isBusy?.()) return [];
  const { domain = 0 } = connection.info;
  const { pmid } =
    names.namespace.leaves().find((leaf) => domainOf(leaf.pmid) === domain && !isDynamicRoot(leaf.pmid)) ??
      { pmid: makePmid(domain, 0, 0) };
  // What was lost before the first call keeps the tag of the start, and so does not count.
  const leaks = counter.takeLeaks((): void => void ifAvailable(() => connection.desc(pmid)));
  counter.probe.tagRequests(REQUEST_TAG);
  return leaks;
}

/** Throws an InputError unless the open agent runs with the probe. */
function requireProbe({ agent, probing: { watched } }: Session): LeakCounter {
  if (agent.connection) requireStartable(agent.connection.target);
  if (!watched) {
    throw new InputError("the agent runs without the probe; `probe on` must come before `open` or `reopen`");
  }
  if (watched.probe.pid === undefined) throw notEntered();
  return watched;
}

function failAllocation(number: number, session: Session): void {
  const { probe } = requireProbe(session);
  if (probe.heap !== "watched") {
    throw new InputError("the probe cannot watch this agent's heap, so no allocation can fail");
  }
  probe.failAllocation(number);
}

function readProbe(session: Session): Report {
  const { options, tests } = session;
  const watched = requireProbe(session);
  const { probe } = watched;
  const leaks = leaksOf(watched, session);
  const findings = new Findings(new Selection(options.skip), RULES);
  const subject = agentName(session);
  [...probe.takeEvents().flatMap((event) => symptomOfEvent(event, probe) ?? []), ...leaks].forEach((symptom, index) =>
    findings.add({ ...symptom, subject, reproduce: [], request: `probe ${index + 1}` })
  );
  const notes = probe.heap === "watched" ? [] : ["the probe cannot watch this agent's heap, only its open files"];
  const report = new Baseline({}).report({ findings: findings.all, notes, untested: [] }, (): boolean => false);
  tests.add(findingCases(report, suiteName("probe", session)));
  if (hasFailed(report)) tests.fail(`probe found ${countsText(report)}`);
  return report;
}

export const PROBE_COMMAND: Command = defineCommand({
  name: "probe",
  isAdded: true,
  isTest: true,
  summary: "Watch the open agent for memory errors and leaks",
  usage: ["probe [ on | off ]", "probe fail number"],
  standsAlone: true,
  help: [
    "After `probe on`, each agent that is opened or reopened runs with the heap probe of `check` and `fuzz`.",
    "`probe` then reports its memory errors, and the blocks that it has lost and the files that it has left open since " +
    "the last `probe`. Any of these makes the exit status 3. The commands of a finding of `fuzz` use it for a fault " +
    "that ordinary commands would not show.",
    "After `probe fail 3`, the third allocation that a C agent's own code makes fails, once.",
  ],
  examples: ["probe on", "probe"],
  completion: ["on|off|fail"],
  read(args): string | number | undefined {
    const word = args.keyword("on", "off", "fail");
    return word === "fail" ? inRange(args, "The number", Number(args.require("number")), 1, NO_ALLOCATION - 1) : word;
  },
  run(setting, session): Report | undefined {
    if (setting === undefined) return readProbe(session);
    if (typeof setting === "number") return void failAllocation(setting, session);
    session.probing.isOn = setting === "on";
    if (session.agent.connection) session.reporter.hint("That takes effect at the next `open` or `reopen`.");
  },
  plain(report, { out }): void {
    if (!report) return;
    printReport(report, out);
    out.line(`The probe has seen ${countsText(report)}`, "bold");
  },
  json: (report, { probing }): Fields => report ? reportFields(report, {}) : { probe: probing.isOn },
});
