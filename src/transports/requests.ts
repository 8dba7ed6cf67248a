// What each request expects, and what it is called.
import { decode } from "../codec/codec.ts";
import { LabelLevel, NO_INSTANCE, TextKind } from "../codec/constants.ts";
import { formatIndom, formatPmid } from "../codec/format.ts";
import type { Pdu, PduType } from "../codec/pdu.ts";

export interface RequestKind {
  reply: PduType;
  /** The C tool's messages name a DSO's callback, or the function that sends to a daemon. */
  callback: string;
  sender: string;
  awaited: string;
  /** The first DSO interface that has the callback. */
  since: number;
}

function kind(reply: PduType, callback: string, sender: string, since: number = 2): RequestKind {
  return { reply, callback, sender, since, awaited: `the reply to the ${callback} request` };
}

export const REQUESTS: Readonly<Record<string, RequestKind>> = {
  "desc-request": kind("desc", "desc", "__pmSendDescReq"),
  "fetch": kind("result", "fetch", "__pmSendFetch"),
  "profile": kind("error", "profile", "__pmSendProfile"),
  "instance-request": kind("instance", "instance", "__pmSendInstanceReq"),
  "result": kind("error", "store", "__pmSendResult"),
  "text-request": kind("text", "text", "__pmSendTextReq"),
  "ids": kind("names", "name", "__pmSendIDList", 4),
  "names": kind("ids", "pmid", "__pmSendIDList", 4),
  "children": kind("names", "children", "__pmSendChildReq", 4),
  "traverse": kind("names", "children", "__pmSendTraversePMNS", 4),
  "attribute": kind("error", "attribute", "__pmSendAuth", 6),
  // An error from pmcd says that a client has left.
  "error": kind("error", "end-of-context", "__pmSendError"),
  "label-request": kind("label", "label", "__pmSendLabelReq", 7),
};

const SHOWN_METRICS = 5;

export function formatCluster(pmid: number): string {
  return formatPmid(pmid).replace(/\.[^.]*$/, "");
}

/** The metrics that a request is about. */
export function pmidsIn(request: Pdu): number[] {
  if ("pmids" in request) return request.pmids;
  if (request.type === "desc-request") return [request.pmid];
  if (request.type === "result") return request.sets.map(({ pmid }): number => pmid);
  const isAboutMetric = request.type === "text-request"
    ? request.kind & TextKind.PMID
    : request.type === "label-request" && request.level === LabelLevel.ITEM;
  return isAboutMetric && "ident" in request ? [request.ident] : [];
}

function labelOperand({ ident, level }: Pdu<"label-request">): string {
  if (level === LabelLevel.CLUSTER) return `cluster ${formatCluster(ident)}`;
  if (level === LabelLevel.INDOM) return `indom ${formatIndom(ident)}`;
  if (level === LabelLevel.INSTANCES) return `instances ${formatIndom(ident)}`;
  return level === LabelLevel.ITEM ? "item" : level === LabelLevel.DOMAIN ? "domain" : "context";
}

function commandFor(request: Pdu): string {
  switch (request.type) {
    case "instance-request": {
      const wanted = request.name ? ` "${request.name}"` : request.inst === NO_INSTANCE ? "" : ` ${request.inst}`;
      return `instance ${formatIndom(request.indom)}${wanted}`;
    }
    case "text-request":
      return request.kind & TextKind.INDOM ? `text indom ${formatIndom(request.ident)}` : "text";
    case "label-request":
      return `label ${labelOperand(request)}`;
    case "names":
      return `pmid ${request.names.join(" ")}`;
    case "error":
      return `client ${request.from} close`;
    case "children":
    case "traverse":
      return `${request.type} ${request.name}`;
    default:
      return REQUESTS[request.type].callback;
  }
}

/** A request in the words of the command that sends it, such as "fetch simple.color (253.0.1)". */
export function describeRequest(bytes: Uint8Array, nameOf?: (pmid: number) => string | undefined): string {
  const request = decode(bytes);
  const pmids = pmidsIn(request);
  const metrics = pmids.slice(0, SHOWN_METRICS).map((pmid: number): string => {
    const name = nameOf?.(pmid);
    return name ? `${name} (${formatPmid(pmid)})` : formatPmid(pmid);
  });
  if (pmids.length > SHOWN_METRICS) metrics.push(`and ${pmids.length - SHOWN_METRICS} more`);
  return [commandFor(request), ...metrics].join(" ");
}
