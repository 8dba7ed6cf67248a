// What archives rely on: a descriptor stays as it is, and an instance keeps its identifier.
import { shortName } from "../../agent/agent.ts";
import type { Desc, Instance } from "../../codec/pdu.ts";
import type { Described } from "../../harness/agent_model.ts";
import type { Reply } from "../../harness/readiness.ts";
import { descRequest, fetchRequest, instanceRequest, type Request } from "../../harness/requests.ts";
import type { Step } from "../../harness/scenario.ts";
import { quote } from "../../output/escape.ts";
import { descText } from "../../rules/descriptors.ts";
import type { Inspection } from "../inspection.ts";
import type { Question } from "./order.ts";

const SHOWN_BY_COMMANDS = 3;

/** Nothing unless one fetch changes the descriptor in a fresh agent. */
function stepsShowingChange(inspection: Inspection, metric: Described): Request[] | undefined {
  const steps = [descRequest(metric), fetchRequest([metric]), descRequest(metric)];
  const [before, , after] = inspection.reporting.reproducer.repliesIn(inspection.scenarioOf(steps)) as Reply<Desc>[];
  return before?.answer && after?.answer && descText(before.answer) !== descText(after.answer) ? steps : undefined;
}

/** `later` are the descriptors that the agent gave after all else. */
export function checkDescriptorsStayed(inspection: Inspection, later: Question[], mayRestart: boolean): void {
  const rule = "desc-changed";
  let shown = 0;
  for (const { request: { pmids, subject }, warm } of later) {
    const metric = inspection.known.described.get(pmids![0])!;
    const first = descText(metric.desc);
    if (first === warm || inspection.state.findings.has("order-desc", subject)) continue;
    const steps = mayRestart && shown++ < SHOWN_BY_COMMANDS ? stepsShowingChange(inspection, metric) : undefined;
    const seen = `first it was ${quote(first)}, and later ${quote(warm)}`;
    if (steps) inspection.report(rule, subject, seen, steps);
    else inspection.reporting.reportByCheck({ rule, subject, seen, request: "desc" });
  }
}

function renumbered(before: Instance[], after: Instance[]): string | undefined {
  const byName = Map.groupBy(before, shortName);
  for (const instance of after) {
    const old = byName.get(shortName(instance));
    if (old?.length !== 1 || old[0].inst === instance.inst) continue;
    return `${quote(instance.name)} was ${old[0].inst}, and after a restart ${instance.inst}`;
  }
}

/** The agent is ended as pmcd would end it, so that it can save what it knows. */
export function checkIdentifiersStay(inspection: Inspection): void {
  const { known, state, reporting: { reproducer } } = inspection;
  const restart: Step = { kind: "restart" };
  const changesOver = (requests: Request[]): (string | undefined)[] => {
    const replies = reproducer.repliesIn(inspection.scenarioOf([...requests, restart, ...requests])) as Reply<
      Instance[]
    >[];
    return requests.map((_, at) => renumbered(replies[at]?.answer ?? [], replies[at + requests.length]?.answer ?? []));
  };
  const listings = [...known.listings.keys()].map((indom) => instanceRequest(indom)).filter((each) =>
    !state.avoids(each)
  );
  if (listings.length === 0 || !inspection.wants("instance-id-changed")) return;
  const first = changesOver(listings);
  // Twice, since instances that came or went in between can shift the others once.
  const second = first.some(Boolean) ? changesOver(listings) : [];
  for (const [index, request] of listings.entries()) {
    const seen = first[index] && second[index];
    if (seen) inspection.report("instance-id-changed", request.subject, seen, [request, restart, request]);
  }
}
