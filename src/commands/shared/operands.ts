// Metrics and instance domains as operands.
import { AgentError } from "../../agent/agent.ts";
import { ErrorCode, NO_INDOM } from "../../codec/constants.ts";
import { formatError, formatPmid } from "../../codec/format.ts";
import { isDynamicRoot } from "../../codec/identifiers.ts";
import type { Arguments } from "../../language/arguments.ts";
import { indomOperand, numericPmid } from "../../language/operands.ts";
import { quoteName } from "../../language/quoting.ts";
import type { Session } from "../../session/session.ts";
import { hintsForName } from "./hints.ts";

/** Throws an AgentError for a name that is not a metric's. */
export function pmidOfName(name: string, session: Session): number {
  const { namespace } = session.names;
  const { connection } = session.agent;
  const pmid = namespace.pmidOf(name) ?? session.names.derived.pmidOf(name);
  if (pmid === undefined) throw new AgentError(namespace.isBranch(name) ? ErrorCode.NON_LEAF : ErrorCode.NAME);
  return isDynamicRoot(pmid) && connection?.supports("names") ? connection.pmid(name) : pmid;
}

/** For a name that has just been read. */
export function pmidOfOperand(name: string, args: Arguments, session: Session): number {
  args.echoSoFar();
  try {
    const pmid = pmidOfName(name, session);
    if (session.audience.isOutspoken || session.agent.opening?.agent) session.names.noteTyped(pmid, name);
    return pmid;
  } catch (error) {
    if (!(error instanceof AgentError)) throw error;
    for (const problem of session.names.derived.problemsWith(name)) session.reporter.warn(problem);
    const isAboutName = error.code === ErrorCode.NAME || error.code === ErrorCode.NON_LEAF;
    args.fail(formatError(error.code), () => isAboutName ? hintsForName(name, session) : []);
  }
}

export function metricOperand(args: Arguments, session: Session): number {
  const name = args.takeName();
  if (name !== undefined) return pmidOfOperand(name, args, session);
  const pmid = numericPmid(args);
  if (session.names.definedFor(pmid).length > 0) return pmid;
  args.echoSoFar();
  session.reporter.warn(`PMID (${formatPmid(pmid)}) is not defined in the PMNS`);
  return pmid;
}

function indomOfMetric(name: string, args: Arguments, session: Session): number {
  const pmid = pmidOfOperand(name, args, session);
  let indom: number;
  try {
    indom = session.agent.require().desc(pmid).indom;
  } catch (error) {
    if (!(error instanceof AgentError)) throw error;
    args.fail(`${name} has no descriptor: ${formatError(error.code)}`);
  }
  if (indom !== NO_INDOM) return indom;
  args.fail(`${name} has no instances`, (): string[] => [`\`info ${quoteName(name)}\` shows its value.`]);
}

/** An instance domain, or a metric that stands for its own. */
export function indomOperandOf(args: Arguments, session: Session): number {
  const { kind, text } = args.peek();
  // A word that can hardly be a metric's name stays the syntax error that it is in the C tool.
  const isStray = kind === "word" && !text.includes(".") && session.names.namespace.pmidOf(text) === undefined;
  const name = isStray && !session.audience.isOutspoken ? undefined : args.takeName();
  return name === undefined ? indomOperand(args) : indomOfMetric(name, args, session);
}
