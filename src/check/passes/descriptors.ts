import { formatPmid } from "../../codec/format.ts";
import { domainOf } from "../../codec/identifiers.ts";
import type { Metric } from "../../connection/inventory.ts";
import { isRefusal, refusalText } from "../../harness/error_codes.ts";
import { descRequest } from "../../harness/requests.ts";
import { flawsInDesc } from "../../rules/descriptors.ts";
import type { Inspection } from "../inspection.ts";
import { hasGone } from "./names.ts";

function examineDescriptor(inspection: Inspection, metric: Metric): void {
  const { name, pmid } = metric;
  const request = descRequest(metric);
  const { answer: desc, code } = inspection.askRepeatable(request);
  // A fresh agent that lacks it breaks a rule of order.
  if (isRefusal(code) && !inspection.isCold && !hasGone(inspection, metric)) {
    inspection.known.undescribed.add(pmid);
    const seen = `${formatPmid(pmid)} gave ${refusalText(code)}`;
    inspection.report("desc-missing", name, seen, [request]);
  }
  if (!desc) return;
  for (const [rule, seen] of flawsInDesc(desc, pmid)) inspection.report(rule, name, seen, [request]);
  if (desc.pmid === pmid && !inspection.isCold) inspection.known.described.set(pmid, { ...metric, desc });
}

export function checkDescriptors(inspection: Inspection, metrics: Metric[]): void {
  // A dynamic name may lead to another agent's metric.
  const own = metrics.filter(({ pmid }): boolean => domainOf(pmid) === inspection.known.inventory.domain);
  for (const [metric] of Map.groupBy(own, ({ pmid }): number => pmid).values()) {
    inspection.examine("desc", (): void => examineDescriptor(inspection, metric));
  }
}
