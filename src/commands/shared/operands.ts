// Metrics and instance domains as operands.
import { AgentError } from "../../agent/agent.ts";
import { ErrorCode } from "../../codec/constants.ts";
import { formatError, formatPmid } from "../../codec/format.ts";
import { isDynamicRoot } from "../../codec/identifiers.ts";
import type { Arguments } from "../../language/arguments.ts";
import { indomOperand, numericPmid } from "../../language/operands.ts";
import type { Session } from "../../session/session.ts";
import { hintsForIndom, hintsForName } from "./hints.ts";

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

/** An instance domain after the words of `command`, where people tend to give a metric. */
export function indomOperandOf(command: string, args: Arguments, session: Session): number {
  return args.withHints(() => indomOperand(args), (rest: string): string[] => {
    const name = /^[A-Za-z][\w.]*/.exec(rest)?.[0];
    return name ? hintsForIndom(command, name, () => pmidOfName(name, session), session) : [];
  });
}
