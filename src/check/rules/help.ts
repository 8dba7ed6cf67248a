import { ErrorCode, TextKind } from "../../codec/constants.ts";
import { formatIndom } from "../../codec/format.ts";
import { type Inspection, operandOf, refusalText } from "../inspection.ts";
import { isExcuse, type Reply, type Step } from "../prober.ts";
import { defineRules } from "../rule.ts";
import { ownIndoms } from "./descriptors.ts";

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
});

export function askForTexts(inspection: Inspection, step: Step, ident: number, subject: number): Reply<string>[] {
  const ask = (kind: number): Reply<string> => inspection.ask(step, (agent) => agent.text(ident, subject | kind));
  const oneLine = ask(TextKind.ONE_LINE);
  return [oneLine, oneLine.incident ? {} : ask(TextKind.HELP)];
}

export function checkHelp(inspection: Inspection): void {
  for (const metric of inspection.described) {
    const step = { subject: metric.name, command: `text ${operandOf(metric)}` };
    const [oneLine, { code }] = askForTexts(inspection, step, metric.pmid, TextKind.PMID);
    if (
      oneLine.answer?.trim() === "" ||
      (oneLine.code !== undefined && oneLine.code !== ErrorCode.AGAIN && oneLine.code !== ErrorCode.NOT_READY)
    ) {
      const seen = oneLine.code === undefined ? "it is empty" : `it gave ${refusalText(oneLine.code)}`;
      inspection.report(HELP_RULES["help-missing"], step.subject, seen, [step.command]);
    } else if (code !== undefined && code !== ErrorCode.TEXT && !isExcuse(code)) {
      inspection.report(HELP_RULES["help-refused"], step.subject, `it gave ${refusalText(code)}`, [step.command]);
    }
  }
  // Few agents have any, but all must survive the question.
  for (const indom of ownIndoms(inspection).keys()) {
    const subject = `indom ${formatIndom(indom)}`;
    askForTexts(inspection, { subject, command: `text ${subject}` }, indom, TextKind.INDOM);
  }
}
