// What pmcd would not take from an agent, whatever the request was.
import { AgentError } from "../../agent/agent.ts";
import { attributeName, wantsAttributes } from "../../connection/attributes.ts";
import type { Connection } from "../../connection/connection.ts";
import { quote } from "../../output/escape.ts";
import { PMCD_REPLY_SECONDS } from "../../transports/channel.ts";
import type { AgentFailure } from "../../transports/failure.ts";
import { dropsDaemon, refusalText } from "../error_codes.ts";
import type { Attribute, Request } from "../requests.ts";
import { symptomOf } from "./failures.ts";
import type { Symptom } from "./symptom.ts";

interface Exchange {
  code?: number;
  log: string[];
  failure?: AgentFailure;
  /** What a daemon wrote into its PDU channel. */
  strayText?: string;
}

export function symptomOfReply(agent: Connection, { kind }: Request, exchange: Exchange): Symptom | undefined {
  const { code, log, failure, strayText } = exchange;
  if (strayText !== undefined && !failure?.isAgentGone) {
    return { rule: "stray-output", seen: `the agent wrote ${quote(strayText)} to its stdout` };
  }
  if (failure) return symptomOf(failure, agent, log);
  if (code !== undefined && !agent.isDso && dropsDaemon(kind, code)) {
    return { rule: "fatal-reply", seen: `it gave ${refusalText(code)}`, log };
  }
  const seconds = agent.lastMilliseconds / 1000;
  return seconds > PMCD_REPLY_SECONDS
    ? { rule: "slow-reply", seen: `it took ${seconds.toFixed(1)} s`, log }
    : undefined;
}

/** pmcd unloads a DSO that refuses an attribute. It hears nothing of a daemon's refusal. */
export function symptomOfRefusedAttribute(agent: Connection, [key]: Attribute, error: Error): Symptom | undefined {
  const isSentByPmcd = agent.supports("attribute") && wantsAttributes(agent.info);
  if (!agent.isDso || !isSentByPmcd || !(error instanceof AgentError)) return undefined;
  const seen = `it gave ${refusalText(error.code)} for the attribute "${attributeName(key)}"`;
  return { rule: "attribute-refused", seen, cause: "attribute-refused" };
}
