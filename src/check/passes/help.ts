import { ErrorCode, isNumericType, TextKind } from "../../codec/constants.ts";
import { formatUnits } from "../../codec/format.ts";
import type { Described } from "../../harness/agent_model.ts";
import { isRefusal, refusalText } from "../../harness/error_codes.ts";
import type { Reply } from "../../harness/readiness.ts";
import { descRequest, indomTextRequest, metricTextRequest, type Request } from "../../harness/requests.ts";
import { hasNoUnits, unitsStatedIn } from "../../rules/stated_units.ts";
import { contradictionOf } from "../../rules/units.ts";
import type { Inspection } from "../inspection.ts";

/** The one-line text, and the long one. */
export function askForTexts(inspection: Inspection, requestFor: (length: number) => Request<string>): Reply<string>[] {
  const oneLine = inspection.askRepeatable(requestFor(TextKind.ONE_LINE));
  return [
    oneLine,
    oneLine.symptom ? { log: [] } : inspection.askRepeatable(requestFor(TextKind.HELP), " long"),
  ];
}

function lackIn({ answer, code, symptom }: Reply<string>): string | undefined {
  if (answer?.trim() === "") return "it is empty";
  const isLacking = code !== undefined && code !== ErrorCode.AGAIN && code !== ErrorCode.NOT_READY && !symptom;
  return isLacking ? `it gave ${refusalText(code)}` : undefined;
}

function checkStatedUnits(inspection: Inspection, metric: Described, oneLine: string): void {
  const { name, desc: { type, units } } = metric;
  const contradiction = isNumericType(type) ? contradictionOf(units, name, oneLine) : undefined;
  const unstated = isNumericType(type) && hasNoUnits(units) ? unitsStatedIn(name, oneLine) : undefined;
  const steps = [metricTextRequest(metric, TextKind.ONE_LINE), descRequest(metric)];
  if (unstated) {
    inspection.report("units-missing", name, `it has none, and ${unstated}`, steps, { cause: "units-missing" });
  }
  if (!contradiction) return;
  const seen = `the descriptor says ${formatUnits(units)}, and ${contradiction}`;
  inspection.report("units-mismatch", name, seen, steps);
}

/** Returns whether the metric has help. */
function examineMetricHelp(inspection: Inspection, metric: Described): boolean {
  const request = metricTextRequest(metric, TextKind.ONE_LINE);
  const { subject } = request;
  const [oneLine, { code }] = askForTexts(inspection, (length) => metricTextRequest(metric, length));
  const lack = lackIn(oneLine);
  if (lack) inspection.report("help-missing", subject, lack, [request], { cause: "help-missing" });
  else if (isRefusal(code) && code !== ErrorCode.TEXT) {
    inspection.report("help-refused", subject, `it gave ${refusalText(code)}`, [request]);
  }
  if (!inspection.isCold) checkStatedUnits(inspection, metric, oneLine.answer ?? "");
  return oneLine.answer !== undefined && !lack;
}

function examineIndomHelp(inspection: Inspection, indom: number, isExpected: boolean): void {
  const request = indomTextRequest(indom, TextKind.ONE_LINE);
  const { subject } = request;
  const [oneLine] = askForTexts(inspection, (length) => indomTextRequest(indom, length));
  const lack = lackIn(oneLine);
  const rule = "help-indom-missing";
  if (lack && isExpected) inspection.report(rule, subject, lack, [request], { cause: rule });
}

export function checkHelp(inspection: Inspection, metrics: Described[]): void {
  const helped = new Set<Described>();
  for (const metric of metrics) {
    inspection.examine("text", (): void => void (examineMetricHelp(inspection, metric) && helped.add(metric)));
  }
  for (const [indom, users] of inspection.known.indoms) {
    const isExpected = users.some((metric: Described): boolean => helped.has(metric));
    inspection.examine("text indom", (): void => examineIndomHelp(inspection, indom, isExpected));
  }
}
