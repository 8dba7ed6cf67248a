// desc, instance and text.
import { AgentError } from "../agent/agent.ts";
import { NO_INSTANCE, TextKind } from "../codec/constants.ts";
import { formatDesc, formatIndom, formatPmid } from "../codec/format.ts";
import type { Instance } from "../codec/pdu.ts";
import type { Connection } from "../connection/connection.ts";
import { AgentFailure } from "../connection/failure.ts";
import type { Command, Result } from "./command.ts";
import { supportingDesc } from "./fetch.ts";
import { indomOperand, metricOperand, word32 } from "./operands.ts";
import { descRecord, ifAvailable, metricRecord } from "./records.ts";
import type { Session } from "./session.ts";

export function numbered(index: number): string {
  return `[${String(index).padStart(3)}]`;
}

/** A lookup's reply holds only the half that was not given. */
function instanceLine({ inst, name }: Instance, index: number, { length }: Instance[]): string {
  return numbered(index) + (length > 1 || inst !== NO_INSTANCE ? ` inst: ${inst}` : "") +
    (length > 1 || name ? ` name: "${name}"` : "");
}

function showInstances(
  indom: number,
  wanted: number | string | undefined,
  agent: Connection,
  { out }: Session,
): Result {
  out.line(`pmInDom: ${formatIndom(indom)}`);
  const instances = agent.instance(indom, wanted);
  if (instances.length === 0) out.line("Instance domain is empty");
  instances.forEach((...entry): void => out.line(instanceLine(...entry)));
  const completed = ({ inst, name }: Instance): Instance =>
    typeof wanted === "number" ? { inst: wanted, name } : { inst, name: name || (wanted ?? "") };
  return { indom: formatIndom(indom), instances: instances.map(completed) };
}

function showText(ident: number, subject: number, agent: Connection, session: Session): Result {
  const { out } = session, isMetric = subject === TextKind.PMID;
  out.line(isMetric ? `PMID: ${formatPmid(ident)}` : `pmInDom: ${formatIndom(ident)}`);
  let oneLine: string | null = null;
  try {
    oneLine = agent.text(ident, subject | TextKind.ONE_LINE);
    out.line(`[${oneLine || "<no one line help text specified>"}]`);
  } catch (error) {
    const isWorthGoingOn = error instanceof AgentError ||
      (error instanceof AgentFailure && error.isAgentGone && !agent.isDso);
    if (!isWorthGoingOn) throw error;
    session.fail(error);
  }
  const askLong = (): string => agent.text(ident, subject | TextKind.HELP);
  // A record has room to say that there is a one-line text and no long one.
  const help = out.isJson ? ifAvailable(askLong) ?? null : askLong();
  out.line(help || "<no help text specified>");
  return { ...isMetric ? metricRecord(ident, session) : { indom: formatIndom(ident) }, oneLine, help };
}

export const METADATA_COMMANDS: Command[] = [{
  name: "desc",
  usage: ["desc metric"],
  help: ["Shows a metric's descriptor: its type, instance domain, semantics and units."],
  examples: ["desc simple.color"],
  completion: ["<metric>"],
  run(args, session): Result {
    const pmid = metricOperand(args, session);
    args.end();
    return session.timed((agent: Connection): Result => {
      session.out.line(`PMID: ${formatPmid(pmid)}`);
      const desc = agent.isDso ? supportingDesc(pmid, session) : agent.desc(pmid);
      session.out.write(formatDesc(desc));
      if (desc.pmid !== pmid && session.isOutspoken) {
        session.warn(`The descriptor has the PMID ${formatPmid(desc.pmid)}`);
      }
      return { ...metricRecord(pmid, session), ...descRecord(desc) };
    });
  },
}, {
  name: "instance",
  usage: ['instance indom# [ number | name | "name" ]'],
  help: [
    "Lists an instance domain, or looks one instance up by its number or its name. An instance domain is " +
    "domain.serial or one number.",
  ],
  examples: ["instance 253.0", 'instance 253.0 "red"'],
  completion: ["<indom> <instance>"],
  run(args, session): Result {
    const indom = indomOperand(args);
    const wanted = args.atEnd() ? undefined : args.take("string") ?? args.take("word") ?? word32(args, "Instance");
    args.end();
    return session.timed((agent: Connection): Result => showInstances(indom, wanted, agent, session));
  },
}, {
  name: "text",
  usage: ["text metric", "text indom indom#"],
  help: ["Shows the one-line and the long help text of a metric or an instance domain."],
  examples: ["text simple.color"],
  completion: ["<metric>", "indom <indom>"],
  run(args, session): Result {
    const subject = args.keyword("indom") ? TextKind.INDOM : TextKind.PMID;
    const ident = subject === TextKind.INDOM ? indomOperand(args) : metricOperand(args, session);
    args.end();
    return session.timed((agent: Connection): Result => showText(ident, subject, agent, session));
  },
}];
