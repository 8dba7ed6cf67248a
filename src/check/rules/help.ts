import { ErrorCode, TextKind } from "../../codec/constants.ts";
import { isRefusal, refusalText } from "../codes.ts";
import type { Inspection } from "../inspection.ts";
import type { Described } from "../knowledge.ts";
import { indomTextRequest, metricTextRequest, type Request } from "../requests.ts";
import { defineRules } from "../../findings/rule.ts";
import type { Reply } from "../trial.ts";
import { checkStatedUnits } from "./units.ts";

export const HELP_RULES = defineRules({
  "help-missing": {
    severity: "warning",
    requires: "A metric should have one line of help text",
    source: "pmdaText(3), pmLookupText(3)",
    fix: "Add it to the help file, run newhelp, and check the path that the agent gives to pmdaDaemon or pmdaDSO.",
  },
  "help-refused": {
    severity: "warning",
    requires: "A request for long help should give text or PM_ERR_TEXT",
    source: "pmdaText(3), pmLookupText(3)",
    fix: "Handle PM_TEXT_HELP as well as PM_TEXT_ONELINE in the text callback.",
  },
  "help-indom-missing": {
    severity: "warning",
    requires: "An instance domain should have a line of help text, as its metrics do",
    source: "pmdaText(3), pmLookupInDomText(3)",
    fix: "Add `@ DOMAIN.SERIAL text` to the help file, or give the text to add_indom.",
  },
});

/** The one-line text, and the long one. */
export function askForTexts(inspection: Inspection, requestFor: (length: number) => Request<string>): Reply<string>[] {
  const oneLine = inspection.askRepeatable(requestFor(TextKind.ONE_LINE));
  return [
    oneLine,
    oneLine.incident ? { log: [] } : inspection.askRepeatable(requestFor(TextKind.HELP), undefined, " long"),
  ];
}

function lackIn({ answer, code, incident }: Reply<string>): string | undefined {
  if (answer?.trim() === "") return "it is empty";
  const isLacking = code !== undefined && code !== ErrorCode.AGAIN && code !== ErrorCode.NOT_READY && !incident;
  return isLacking ? `it gave ${refusalText(code)}` : undefined;
}

/** Returns whether the metric has help. */
function examineMetricHelp(inspection: Inspection, metric: Described): boolean {
  const { subject, command } = metricTextRequest(metric, TextKind.ONE_LINE);
  const [oneLine, { code }] = askForTexts(inspection, (length) => metricTextRequest(metric, length));
  const lack = lackIn(oneLine);
  if (lack) inspection.report(HELP_RULES["help-missing"], subject, lack, [command], { cause: "help-missing" });
  else if (isRefusal(code) && code !== ErrorCode.TEXT) {
    inspection.report(HELP_RULES["help-refused"], subject, `it gave ${refusalText(code)}`, [command]);
  }
  if (!inspection.isCold) checkStatedUnits(inspection, metric, oneLine.answer ?? "");
  return oneLine.answer !== undefined && !lack;
}

function examineIndomHelp(inspection: Inspection, indom: number, isExpected: boolean): void {
  const { subject, command } = indomTextRequest(indom, TextKind.ONE_LINE);
  const [oneLine] = askForTexts(inspection, (length) => indomTextRequest(indom, length));
  const lack = lackIn(oneLine);
  const rule = HELP_RULES["help-indom-missing"];
  if (lack && isExpected) inspection.report(rule, subject, lack, [command], { cause: rule.name });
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
