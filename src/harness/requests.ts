// Requests as plain data: each can be sent to any copy of the agent, and knows the command that asks the same.
import type { ChildName } from "../agent/agent.ts";
import { LabelLevel, TextKind } from "../codec/constants.ts";
import { formatIndom, formatPmid } from "../codec/format.ts";
import type { Desc, Instance, LabelSet, Profile, Value, ValueSet } from "../codec/pdu.ts";
import type { RawResult } from "../connection/connection.ts";
import type { Lookups } from "../connection/inventory.ts";
import { everyInstance } from "../connection/profile.ts";
import { isBareName, quoteName, quoteText } from "../language/quoting.ts";
import { listText } from "../system/lists.ts";
import { formatCluster } from "../transports/requests.ts";

export const WHOLE_PROFILE: Profile = everyInstance();
const NAMED_METRICS = 3;

export type Attribute = [key: number, value: string | undefined];

/** What goes to the agent. Most are named after a method of Connection. */
export type Call =
  | { method: "desc" | "name"; pmid: number }
  | { method: "fetch" | "fetchRaw"; pmids: number[] }
  | { method: "instance"; indom: number; wanted?: number | string }
  | { method: "text" | "label"; ident: number; level: number }
  | { method: "pmid" | "children" | "traverse"; name: string }
  /** As the command does, it stores in each instance that a fetch gives. */
  | { method: "store"; pmid: number; type: number; value: Value }
  /** A daemon does not answer this, so `next` follows from client 0, and shows whether the agent survived. */
  | { method: "endClient"; next: Call };

export interface Request<Answer = unknown> {
  /** Such as "fetch" or "label item". */
  kind: string;
  subject: string;
  command: string;
  /** For a fetch, or labels of instances. */
  profile?: Profile;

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
  call: Call;
  /** Never set: it only carries the type. */
  answerType?: Answer;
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

function aboutMetric<Answer>(kind: string, metric: Named, call: Call): Request<Answer> {
  return { kind, subject: metric.name, command: `${kind} ${directOperandOf(metric)}`, pmids: [metric.pmid], call };
}

export function descRequest(metric: Named): Request<Desc> {
  return aboutMetric("desc", metric, { method: "desc", pmid: metric.pmid });
}

export function fetchRequest(metrics: Named[], profile: Profile = WHOLE_PROFILE): Request<ValueSet[]> {
  const pmids = metrics.map(({ pmid }): number => pmid);
  const names = [...new Set(metrics.map(({ name }): string => name))];

  return {
    kind: "fetch",
    subject: listText(names, NAMED_METRICS),
    command: `fetch ${metrics.map(directOperandOf).join(" ")}`,
    profile,
    pmids,
    call: { method: "fetch", pmids },
  };
}

/** Far cheaper for a large result, of which only the number of values is wanted. */
export function undecodedFetchRequest(metrics: Named[]): Request<RawResult> {
  const { kind, subject, command, profile, pmids } = fetchRequest(metrics);
  return { kind, subject, command, profile, pmids, call: { method: "fetchRaw", pmids: pmids! } };
}

export function storeRequest(metric: Named, type: number, value: Value): Request<void> {
  const request = aboutMetric<void>("store", metric, { method: "store", pmid: metric.pmid, type, value });
  return { ...request, command: `${request.command} ${quoteText(String(value))}`, profile: WHOLE_PROFILE };
}

export function instanceRequest(indom: number, wanted?: number | string): Request<Instance[]> {
  const operand = wanted === undefined ? "" : ` ${typeof wanted === "number" ? wanted >>> 0 : quoteText(wanted)}`;
  const command = `instance ${formatIndom(indom)}${operand}`;
  return { kind: "instance", subject: indomSubject(indom), command, call: { method: "instance", indom, wanted } };
}

/** `length` is ONE_LINE or HELP. The command asks for both. */
export function metricTextRequest(metric: Named, length: number): Request<string> {
  return aboutMetric("text", metric, { method: "text", ident: metric.pmid, level: TextKind.PMID | length });
}

export function indomTextRequest(indom: number, length: number): Request<string> {
  const subject = indomSubject(indom);
  const call: Call = { method: "text", ident: indom, level: TextKind.INDOM | length };
  return { kind: "text", subject, command: `text ${subject}`, call };
}

export function itemLabelRequest(metric: Named): Request<LabelSet[]> {
  return aboutMetric("label item", metric, { method: "label", ident: metric.pmid, level: LabelLevel.ITEM });
}

/** pmcd answers for the context itself. */
export function labelRequest(level: "DOMAIN" | "CLUSTER" | "INDOM" | "INSTANCES", ident: number): Request<LabelSet[]> {
  const kind = `label ${level.toLowerCase()}`;
  const call: Call = { method: "label", ident, level: LabelLevel[level] };
  if (level === "DOMAIN") return { kind, subject: `domain ${ident}`, command: kind, call };
  if (level === "CLUSTER") {
    return { kind, subject: `cluster ${formatCluster(ident)}`, command: `${kind} ${formatCluster(ident)}`, call };
  }
  const profile = level === "INSTANCES" ? WHOLE_PROFILE : undefined;
  return { kind, subject: indomSubject(ident), command: `${kind} ${formatIndom(ident)}`, profile, call };
}

function aboutName<Answer>(method: "pmid" | "children" | "traverse", name: string): Request<Answer> {
  return { kind: method, subject: name, command: `${method} ${quoteName(name)}`, call: { method, name } };
}

export function pmidRequest(name: string): Request<number> {
  return aboutName("pmid", name);
}

export function childrenRequest(name: string): Request<ChildName[]> {
  return aboutName("children", name);
}

export function traverseRequest(name: string): Request<string[]> {
  return aboutName("traverse", name);
}

export function nameRequest({ name, pmid }: Named): Request<string[]> {
  return { kind: "name", subject: name, command: `name ${formatPmid(pmid)}`, call: { method: "name", pmid } };
}

/** Tells the agent that a client has left, and then asks `next`. */
export function departureRequest(client: number, { command, call: next }: Request): Request<void> {
  return { kind: "close", subject: "close", client, command, call: { method: "endClient", next } };
}

/** The requests that an inventory takes, sent through `ask`. */
export function lookupsThrough(ask: <Answer>(request: Request<Answer>) => Answer | undefined): Lookups {
  return {
    desc: (leaf, isGuess) => ask({ ...descRequest(leaf), isGuess }),
    pmid: (name, isGuess) => ask({ ...pmidRequest(name), isGuess }),
    traverse: (name, isGuess) => ask({ ...traverseRequest(name), isGuess }),
  };
}
