import { AgentError } from "../../agent/agent.ts";
import { TextKind } from "../../codec/constants.ts";
import { formatIndom, formatPmid } from "../../codec/format.ts";
import type { Session } from "../../session/session.ts";
import { AgentFailure, isUnavailable } from "../../transports/failure.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { indomOperandOf, metricOperand } from "../shared/operands.ts";
import { metricRecord } from "../shared/records.ts";

interface TextQuestion {
  ident: number;
  /** `TextKind.PMID` or `TextKind.INDOM`. */
  subject: number;
}

interface Texts extends TextQuestion {
  oneLine: string | null;
  /** The long text, or the error that came in its place. JSON still gives the one-line text then. */
  help: string | Error;
}

function askOneLine({ ident, subject }: TextQuestion, { agent, out, reporter }: Session): string | null {
  const connection = agent.require();
  try {
    const text = connection.text(ident, subject | TextKind.ONE_LINE);
    out.narrate(`[${text || "<no one line help text specified>"}]`);
    return text;
  } catch (error) {
    const hasDaemonGone = error instanceof AgentFailure && error.isAgentGone && !connection.isDso;
    if (!(error instanceof AgentError || hasDaemonGone)) throw error;
    reporter.fail(error);
    return null;
  }
}

function askTexts(question: TextQuestion, session: Session): Texts {
  const { ident, subject } = question;
  session.out.narrate(subject === TextKind.PMID ? `PMID: ${formatPmid(ident)}` : `pmInDom: ${formatIndom(ident)}`);
  const oneLine = askOneLine(question, session);
  try {
    return { ...question, oneLine, help: session.agent.require().text(ident, subject | TextKind.HELP) };
  } catch (error) {
    if (!isUnavailable(error)) throw error;
    return { ...question, oneLine, help: error };
  }
}

export const TEXT_COMMAND: Command = defineCommand({
  name: "text",
  summary: "Show the help text of a metric or an instance domain",
  usage: ["text metric", "text indom indom#"],
  addedUsage: ["text indom metric"],
  help: [
    "Shows the one-line and the long help text of a metric or an instance domain. After `indom`, a metric's name " +
    "stands for its instance domain.",
  ],
  examples: ["text simple.color", "text indom simple.color"],
  completion: ["<metric>", "indom <indom>"],
  isRequest: true,
  read(args, session): TextQuestion {
    if (args.keyword("indom")) return { subject: TextKind.INDOM, ident: indomOperandOf(args, session) };
    return { subject: TextKind.PMID, ident: metricOperand(args, session) };
  },
  run: askTexts,
  plain({ help }, { out }): void {
    if (help instanceof Error) throw help;
    out.line(help || "<no help text specified>");
  },
  json({ ident, subject, oneLine, help }, session): Fields {
    const about = subject === TextKind.PMID ? metricRecord(ident, session) : { indom: formatIndom(ident) };
    return { ...about, oneLine, help: help instanceof Error ? null : help };
  },
});
