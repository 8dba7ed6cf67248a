// An agent's end of the protocol, without I/O.
import type { Bytes } from "../codec/bytes.ts";
import { decode, encode, typeOf } from "../codec/codec.ts";
import { ErrorCode, NO_INSTANCE } from "../codec/constants.ts";
import type { Pdu } from "../codec/pdu.ts";
import { type Agent, AgentError } from "./agent.ts";

const UNANSWERED = new Set<string | undefined>(["profile", "attribute", "creds", "error"]);

function answer(agent: Agent, request: Pdu): Pdu | void {
  switch (request.type) {
    case "desc-request":
      return { type: "desc", desc: agent.desc(request.pmid) };
    case "fetch":
      // pmcd stamps the result; it reads an agent's timestamp as flags.
      return { type: "result", seconds: 0, microseconds: 0, sets: agent.fetch(request.pmids) };
    case "instance-request": {
      const { indom, inst, name } = request;
      return {
        type: "instance",
        indom,
        instances: agent.instance(indom, name || (inst === NO_INSTANCE ? undefined : inst)),
      };
    }
    case "text-request":
      return { type: "text", ident: request.ident, text: agent.text(request.ident, request.kind) };
    case "label-request":
      return {
        type: "label",
        ident: request.ident,
        level: request.level,
        sets: agent.label(request.ident, request.level),
      };
    case "result":
      agent.store(request.sets);
      return { type: "error", code: 0 };
    case "names":
      if (request.names.length !== 1) throw new AgentError(ErrorCode.IPC);
      return { type: "ids", status: 0, pmids: [agent.pmid(request.names[0])] };
    case "ids":
      if (request.pmids.length !== 1) throw new AgentError(ErrorCode.IPC);
      return { type: "names", names: agent.name(request.pmids[0]) };
    case "children": {
      const children = agent.children(request.name);
      const names = children.map(({ name }): string => name);
      const statuses = children.map(({ isLeaf }): number => isLeaf ? 0 : 1);
      return request.subtype === 0 ? { type: "names", names } : { type: "names", names, statuses };
    }
    case "traverse":
      return { type: "names", names: agent.traverse(request.name) };
    case "profile":
      return agent.profile({ exclude: request.exclude, indoms: request.indoms });
    case "attribute":
      return agent.attribute(request.key, request.value);
    default:
      if (!UNANSWERED.has(request.type)) throw new AgentError(ErrorCode.NOT_IMPLEMENTED);
  }
}

/** The code that stands for an exception. One that is not a refusal is a bug in the agent, and goes to its log. */
export function errorCodeFor(error: unknown): number {
  if (error instanceof AgentError && error.code < 0) return error.code;
  if (error instanceof AgentError) console.error(`An AgentError's code must be negative, and ${error.code} is not`);
  console.error(error);
  return ErrorCode.GENERIC;
}

export function refusalOf(request: Uint8Array, error: unknown): Bytes | undefined {
  const code = errorCodeFor(error);
  return UNANSWERED.has(typeOf(request)) ? undefined : encode({ type: "error", code });
}

/** The reply to one PDU, if the protocol has one. */
export function respond(agent: Agent, request: Uint8Array): Bytes | undefined {
  try {
    const reply = answer(agent, decode(request));
    return reply ? encode(reply) : undefined;
  } catch (error) {
    return refusalOf(request, error);
  }
}
