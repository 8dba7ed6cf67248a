// Requests as values: each can be sent again, to any copy of the agent, and knows the command that asks the same.
import type { ChildName } from "../agent/agent.ts";
import { LabelLevel, TextKind } from "../codec/constants.ts";
import { formatIndom, formatPmid } from "../codec/format.ts";
import type { Desc, Instance, LabelSet, Profile, ValueSet } from "../codec/pdu.ts";
import type { Connection } from "../connection/connection.ts";
import { everyInstance } from "../connection/profile.ts";
import { isBareName, quoteName, quoteText } from "../language/quoting.ts";
import { ifAvailable } from "../transports/failure.ts";
import { formatCluster } from "../transports/requests.ts";

export const WHOLE_PROFILE: Profile = everyInstance();
const NAMED_METRICS = 3;

export type Attribute = [key: number, value: string | undefined];

export interface Request<Answer = unknown> {
  /** Such as "fetch" or "label item". */
  kind: string;
  subject: string;
  command: string;
  /** For a fetch, or labels of instances. */
  profile?: Profile;
  /** Commands that must come between the profile and the command. */
  prelude?: string[];
  /** Left out, the usual one. */
  client?: number;
  /** What the agent is told of a client that is new to it. Left out, the same as of the usual one. */
  attributes?: Attribute[];
  /** The metrics that it is about. */
  pmids?: number[];
  /** pmcd would never send it, so nothing that comes of it counts against the agent. */
  isGuess?: boolean;
  /** It asks for what the agent does not have. */
  isForUnknown?: boolean;
  send(agent: Connection): Answer;
}

/** A metric, or a PMID with words for it. */
export interface Named {
  name: string;
  pmid: number;
  isDynamic?: boolean;
}

/** A name that commands can take; else the PMID. */
export function operandOf({ name, pmid }: Named): string {
  return isBareName(name) ? quoteName(name) : formatPmid(pmid);
}

/** Looking a dynamic name up is a request of its own, which a fresh agent must not get first. */
export function directOperandOf(metric: Named): string {
  return metric.isDynamic ? formatPmid(metric.pmid) : operandOf(metric);
}

export function indomSubject(indom: number): string {
  return `indom ${formatIndom(indom)}`;
}

function aboutMetric<Answer>(kind: string, metric: Named, send: Request<Answer>["send"]): Request<Answer> {
  return { kind, subject: metric.name, command: `${kind} ${directOperandOf(metric)}`, pmids: [metric.pmid], send };
}

export function descRequest(metric: Named): Request<Desc> {
  return aboutMetric("desc", metric, (agent) => agent.desc(metric.pmid));
}

export function fetchRequest(metrics: Named[], profile: Profile = WHOLE_PROFILE): Request<ValueSet[]> {
  const pmids = metrics.map(({ pmid }): number => pmid);
  const names = [...new Set(metrics.map(({ name }): string => name))];
  const rest = names.length > NAMED_METRICS ? ` and ${names.length - NAMED_METRICS} more` : "";
  return {
    kind: "fetch",
    subject: names.slice(0, NAMED_METRICS).join(", ") + rest,
    command: `fetch ${metrics.map(directOperandOf).join(" ")}`,
    profile,
    pmids,
    send: (agent) => agent.fetch(pmids),
  };
}

export function instanceRequest(indom: number, wanted?: number | string): Request<Instance[]> {
  const operand = wanted === undefined ? "" : ` ${typeof wanted === "number" ? wanted >>> 0 : quoteText(wanted)}`;
  return {
    kind: "instance",
    subject: indomSubject(indom),
    command: `instance ${formatIndom(indom)}${operand}`,
    send: (agent) => agent.instance(indom, wanted),
  };
}

/** `length` is ONE_LINE or HELP. The command asks for both. */
export function metricTextRequest(metric: Named, length: number): Request<string> {
  return aboutMetric("text", metric, (agent) => agent.text(metric.pmid, TextKind.PMID | length));
}

export function indomTextRequest(indom: number, length: number): Request<string> {
  const subject = indomSubject(indom);
  return {
    kind: "text",
    subject,
    command: `text ${subject}`,
    send: (agent) => agent.text(indom, TextKind.INDOM | length),
  };
}

export function itemLabelRequest(metric: Named): Request<LabelSet[]> {
  return aboutMetric("label item", metric, (agent) => agent.label(metric.pmid, LabelLevel.ITEM));
}

/** pmcd answers for the context itself. */
export function labelRequest(level: "DOMAIN" | "CLUSTER" | "INDOM" | "INSTANCES", ident: number): Request<LabelSet[]> {
  const kind = `label ${level.toLowerCase()}`;
  const send = (agent: Connection): LabelSet[] => agent.label(ident, LabelLevel[level]);
  if (level === "DOMAIN") return { kind, subject: `domain ${ident}`, command: kind, send };
  if (level === "CLUSTER") {
    return { kind, subject: `cluster ${formatCluster(ident)}`, command: `${kind} ${formatCluster(ident)}`, send };
  }
  const profile = level === "INSTANCES" ? WHOLE_PROFILE : undefined;
  return { kind, subject: indomSubject(ident), command: `${kind} ${formatIndom(ident)}`, profile, send };
}

function aboutName<Answer>(kind: string, name: string, send: Request<Answer>["send"]): Request<Answer> {
  return { kind, subject: name, command: `${kind} ${quoteName(name)}`, send };
}

export function pmidRequest(name: string): Request<number> {
  return aboutName("pmid", name, (agent) => agent.pmid(name));
}

export function childrenRequest(name: string): Request<ChildName[]> {
  return aboutName("children", name, (agent) => agent.children(name));
}

export function traverseRequest(name: string): Request<string[]> {
  return aboutName("traverse", name, (agent) => agent.traverse(name));
}

export function nameRequest({ name, pmid }: Named): Request<string[]> {
  return { kind: "name", subject: name, command: `name ${formatPmid(pmid)}`, send: (agent) => agent.name(pmid) };
}

/** A daemon does not answer this, so `next` follows it, from client 0, and shows whether the agent came through. */
export function departureRequest(client: number, next: Request): Request<void> {
  return {
    kind: "close",
    subject: "close",
    client,
    prelude: [`client ${client} close`],
    command: next.command,
    send(agent: Connection): void {
      agent.endClient(client);
      agent.client = 0;
      ifAvailable(() => next.send(agent));
    },
  };
}
