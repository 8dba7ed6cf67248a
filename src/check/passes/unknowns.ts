// Requests for what the agent does not have. pmcd passes on whatever a client asks within the agent's domain.
import { formatIndom, formatPmid } from "../../codec/format.ts";
import { clusterOf, makeIndom, makePmid, MAX_ITEM } from "../../codec/identifiers.ts";
import {
  childrenRequest,
  descRequest,
  fetchRequest,
  indomTextRequest,
  instanceRequest,
  itemLabelRequest,
  labelRequest,
  metricTextRequest,
  nameRequest,
  pmidRequest,
  type Request,
  traverseRequest,
} from "../../harness/requests.ts";
import { quote } from "../../output/escape.ts";
import type { RuleName } from "../../rules/table.ts";
import type { Inspection } from "../inspection.ts";
import { askForTexts } from "./help.ts";

/** Far from the numbers that agents use, as a namespace need not name every metric. */
const UNUSED = { cluster: 3989, item: 1019, serial: 3999979, inst: 2147480021, name: "dbpmda_no_such_name" };
const PROBED_CLUSTERS = 8;

function forUnknown<Answer>(request: Request<Answer>): Request<Answer> {
  return { ...request, isForUnknown: true };
}

/** `complaint` says what is wrong with an answer, if anything is. */
function expectRefusal<Answer>(
  inspection: Inspection,
  rule: RuleName,
  request: Request<Answer>,
  complaint: (answer: Answer) => string | false,
): void {
  inspection.examine("unknown", (): void => {
    const { answer } = inspection.askRepeatable(forUnknown(request));
    const seen = answer !== undefined && complaint(answer);
    const severity = Array.isArray(answer) && answer.length === 0 ? "warning" : undefined;
    if (seen) inspection.report(rule, request.subject, seen, [request], { severity });
  });
}

function checkPmid(inspection: Inspection, pmid: number): void {
  const metric = { name: `unknown PMID ${formatPmid(pmid)}`, pmid };
  const rule = "unknown-pmid";
  expectRefusal(inspection, rule, descRequest(metric), () => "it has a descriptor");
  expectRefusal(inspection, rule, fetchRequest([metric]), ([set]) => set?.values.length > 0 && "it has a value");
  askForTexts(inspection, (length) => forUnknown(metricTextRequest(metric, length)));
  inspection.askRepeatable(forUnknown(itemLabelRequest(metric)));
  if (inspection.known.inventory.subtrees.length === 0) return;
  expectRefusal(
    inspection,
    rule,
    nameRequest(metric),
    ([name]) => name !== undefined && `it has the name ${quote(name)}`,
  );
}

function checkIndom(inspection: Inspection, indom: number): void {
  const renamed = <Answer>(request: Request<Answer>) => ({
    ...forUnknown(request),
    subject: `unknown indom ${formatIndom(indom)}`,
  });
  const rule = "unknown-indom";
  expectRefusal(inspection, rule, renamed(instanceRequest(indom)), ({ length }) => `it has a listing of ${length}`);
  askForTexts(inspection, (length) => renamed(indomTextRequest(indom, length)));
  for (const level of ["INDOM", "INSTANCES"] as const) inspection.askRepeatable(renamed(labelRequest(level, indom)));
}

function checkInstancesOf(inspection: Inspection, indom: number): void {
  for (const wanted of [UNUSED.inst, UNUSED.name]) {
    const complaint = ({ length }: unknown[]): string | false => length > 0 && `looking up ${wanted} succeeded`;
    expectRefusal(inspection, "unknown-instance", instanceRequest(indom, wanted), complaint);
  }
}

function checkNameUnder(inspection: Inspection, subtree: string): void {
  const name = `${subtree}.${UNUSED.name}`;
  const requests: Request<number | unknown[]>[] = [pmidRequest(name), childrenRequest(name), traverseRequest(name)];
  for (const request of requests) {
    const complaint = (answer: number | unknown[]): string | false =>
      (typeof answer === "number" || answer.length > 0) && `${request.kind} answered for it`;
    expectRefusal(inspection, "unknown-name", request, complaint);
  }
}

export function checkUnknowns(inspection: Inspection): void {
  const { inventory: { domain, metrics, subtrees, isWhole }, described, listings } = inspection.known;
  for (const indom of listings.keys()) checkInstancesOf(inspection, indom);
  for (const subtree of subtrees.filter(Boolean)) checkNameUnder(inspection, subtree);
  if (!isWhole || domain === undefined) return;
  const [first = 0] = described.keys();
  const clusters = [...new Set([...described.keys()].map(clusterOf))].slice(0, PROBED_CLUSTERS);
  const pmids = [
    makePmid(domain, UNUSED.cluster, first & MAX_ITEM),
    ...clusters.map((cluster) => makePmid(domain, cluster, UNUSED.item)),
  ];
  for (const pmid of pmids) if (!metrics.some((metric): boolean => metric.pmid === pmid)) checkPmid(inspection, pmid);
  checkIndom(inspection, makeIndom(domain, UNUSED.serial));
}
