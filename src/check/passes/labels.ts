import { clusterOf, domainOf, makePmid } from "../../codec/identifiers.ts";
import type { LabelSet } from "../../codec/pdu.ts";
import type { Described } from "../../harness/agent_model.ts";
import { instanceRequest, itemLabelRequest, labelRequest, type Request } from "../../harness/requests.ts";
import { duplicatesCause } from "../../rules/instances.ts";
import { flawInLabelOwners, flawInLabels, labelledInstances } from "../../rules/labels.ts";
import type { Inspection } from "../inspection.ts";
import { unlisted } from "./instances.ts";

export interface LabelRequest extends Request<LabelSet[]> {
  /** For the labels of instances. */
  indom?: number;
}

/** Instances first, as they are the likeliest to depend on what was asked before. */
export function labelRequests({ known }: Inspection, metrics: Described[] = known.metrics): LabelRequest[] {
  const { domain = 0, isWhole } = known.inventory;
  const indoms = [...known.indoms.keys()];
  const clusters = new Set(metrics.map(({ pmid }): number => makePmid(domainOf(pmid), clusterOf(pmid), 0)));
  return [
    ...indoms.map((indom: number): LabelRequest => ({ ...labelRequest("INSTANCES", indom), indom })),
    ...indoms.map((indom: number): LabelRequest => labelRequest("INDOM", indom)),
    ...metrics.map(itemLabelRequest),
    ...[...clusters].map((cluster: number): LabelRequest => labelRequest("CLUSTER", cluster)),
    ...isWhole ? [labelRequest("DOMAIN", domain)] : [],
  ];
}

/** pmcd sends a DSO no profile before it asks for labels, so a fresh one has none. */
export function asFirstRequest<Kind extends Request>(inspection: Inspection, request: Kind): Kind {
  return inspection.agents.run().agent.isDso ? { ...request, profile: undefined } : request;
}

function checkOwners(inspection: Inspection, request: LabelRequest, indom: number, sets: LabelSet[]): void {
  const { subject } = request;
  const repeat = flawInLabelOwners(sets);
  if (repeat) inspection.report(repeat[0], subject, repeat[1], [request], { cause: duplicatesCause(indom) });
  const strangers = unlisted(inspection, indom, labelledInstances(sets));
  if (strangers.length === 0) return;
  const again = new Set(labelledInstances(inspection.askAgain(request).answer));
  const [stranger] = unlisted(inspection, indom, strangers.filter((inst: number): boolean => again.has(inst)));
  if (stranger === undefined) return;
  inspection.report("label-instance", subject, `${stranger} has labels and is not listed`, [
    instanceRequest(indom),
    request,
  ]);
}

function examineLabels(inspection: Inspection, usual: LabelRequest): void {
  const request = inspection.isCold ? asFirstRequest(inspection, usual) : usual;
  const { subject, indom } = request;
  const { answer, code, log } = inspection.askRepeatable(request);
  const [rule, seen] = flawInLabels(answer ?? [{ inst: -1, error: code, json: "", labels: [] }], log) ?? [];
  if (rule) inspection.report(rule, subject, seen!, [request], { log });
  if (answer && indom !== undefined) checkOwners(inspection, request, indom, answer);
}

export function checkLabels(inspection: Inspection, metrics: Described[]): void {
  for (const request of labelRequests(inspection, metrics)) {
    inspection.examine(request.kind, (): void => examineLabels(inspection, request));
  }
}
