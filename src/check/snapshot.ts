// Asks an agent for all that a snapshot holds.
import { ErrorCode, TextKind } from "../codec/constants.ts";
import { formatIndom } from "../codec/format.ts";
import { clusterOf, domainOf, makePmid } from "../codec/identifiers.ts";
import type { LabelSet } from "../codec/pdu.ts";
import { takeInventory } from "../connection/inventory.ts";
import type { AgentRun } from "../harness/agent_run.ts";
import { refusalText } from "../harness/error_codes.ts";
import { requestText } from "../harness/proof_text.ts";
import {
  descRequest,
  indomTextRequest,
  instanceRequest,
  itemLabelRequest,
  labelRequest,
  lookupsThrough,
  metricTextRequest,
  type Request,
} from "../harness/requests.ts";
import { symptomOfDeath } from "../harness/symptoms/failures.ts";
import type { Namespace } from "../pmns/namespace.ts";
import { contractOf } from "../rules/breaking.ts";
import { StoredFileError } from "../system/stored_file.ts";
import { formatCluster } from "../transports/requests.ts";
import { CheckedAgent } from "./checked_agent.ts";
import type { Annotations, Snapshot } from "./snapshot_file.ts";

function labelNames(sets: LabelSet[] = []): string[] | undefined {
  const names = new Set(sets.flatMap(({ labels }): string[] => labels.map(({ name }): string => name)));
  return names.size > 0 ? [...names].sort() : undefined;
}

/** Throws a StoredFileError if the agent fails meanwhile, since a snapshot with gaps would pass for a whole one. */
export function takeSnapshot(run: AgentRun, namespace: Namespace, progress: (subject: string) => void): Snapshot {
  function ask<Answer>(request: Request<Answer>): Answer | undefined {
    progress(request.subject);
    const { answer, code, symptom } = run.ask(request);
    const isPutOff = code === ErrorCode.AGAIN && request.kind === "desc";
    if (!(symptom || isPutOff) || (request.isGuess && !run.isOver)) return answer;
    throw new StoredFileError(
      `no snapshot was written: on ${requestText(request)} ${symptom?.seen ?? `it gave ${refusalText(code!)}`}`,
    );
  }
  function annotations(text: (length: number) => Request<string>, labels: Request<LabelSet[]>): Annotations {
    const help = ask(text(TextKind.HELP))?.trimEnd();
    return {
      oneLine: ask(text(TextKind.ONE_LINE)) || undefined,
      help: help ? help.split("\n") : undefined,
      labels: labelNames(ask(labels)),
    };
  }
  const { agent } = run;
  agent.checkPulse();
  if (agent.death) throw new StoredFileError(`no snapshot was written: ${symptomOfDeath(agent.death).seen}`);
  const known = new CheckedAgent(agent.isDso);
  const { metrics, domain = 0 } = known.inventory = takeInventory(agent, namespace, [], lookupsThrough(ask));
  const snapshot: Snapshot = { clusters: new Map(), indoms: new Map(), metrics: new Map() };
  for (const metric of metrics.filter(({ pmid }): boolean => domainOf(pmid) === domain)) {
    const desc = ask(descRequest(metric));
    if (!desc) continue;
    known.described.set(metric.pmid, { ...metric, desc });
    const notes = annotations((length) => metricTextRequest(metric, length), itemLabelRequest(metric));
    snapshot.metrics.set(metric.name, { ...contractOf({ ...desc, pmid: metric.pmid }), ...notes });
  }
  for (const indom of known.indoms.keys()) {
    // Some agents have labels only for the instances that they have listed.
    ask(instanceRequest(indom));
    const notes = annotations((length) => indomTextRequest(indom, length), labelRequest("INDOM", indom));
    snapshot.indoms.set(formatIndom(indom), {
      ...notes,
      instanceLabels: labelNames(ask(labelRequest("INSTANCES", indom))),
    });
  }
  for (const cluster of new Set(known.metrics.map(({ pmid }): number => makePmid(domain, clusterOf(pmid), 0)))) {
    const labels = labelNames(ask(labelRequest("CLUSTER", cluster)));
    if (labels) snapshot.clusters.set(formatCluster(cluster), { labels });
  }
  return { ...snapshot, labels: labelNames(ask(labelRequest("DOMAIN", domain))) };
}
