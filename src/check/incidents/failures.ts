// Requests that got no usable reply.
import type { Connection } from "../../connection/connection.ts";
import { causeOfEnd, type Circumstances } from "../../diagnosis/post_mortem.ts";
import { isFatalReport } from "../../diagnosis/sanitizer_report.ts";
import type { AgentFailure } from "../../transports/failure.ts";
import { LIFE_RULES } from "../rules/life.ts";
import { MEMORY_RULES } from "../rules/memory.ts";
import { type Incident, inPlace, placeKey } from "./incident.ts";
import { logQuotation, sanitizerHeadline } from "./log.ts";

const SANITIZED_CRASH = /Sanitizer: (SEGV|BUS|FPE|ILL|ABRT|stack-overflow)/;

export function isFatal({ rule }: Incident): boolean {
  return rule === LIFE_RULES.crash || rule === LIFE_RULES.exit || rule === MEMORY_RULES.sanitizer;
}

export function isStall({ rule }: Incident): boolean {
  return rule === LIFE_RULES.hang || rule === LIFE_RULES["slow-reply"];
}

/** `lastLines` are those that the agent logged during its last request. Without any, the end of its log is quoted. */
export function incidentOfDeath({ remains }: Circumstances, lastLines: string[] = []): Incident {
  const { ending, backtrace, frames, sanitizerReport } = remains;
  const end = `the agent ${causeOfEnd(remains)}`;
  if (isFatalReport(sanitizerReport)) {
    const rule = SANITIZED_CRASH.test(sanitizerReport[0]) ? LIFE_RULES.crash : MEMORY_RULES.sanitizer;
    const seen = `${end} after ${sanitizerHeadline(sanitizerReport)}${inPlace(frames)}`;
    return { rule, seen, cause: `${rule.name} ${placeKey(frames)}`, log: sanitizerReport, backtrace };
  }
  const rule = ending && "signal" in ending ? LIFE_RULES.crash : LIFE_RULES.exit;
  const log = lastLines.length > 0 ? lastLines : remains.log;
  return {
    rule,
    seen: `${end}${inPlace(frames)}${logQuotation(log, log === lastLines ? "says" : "ends with")}`,
    cause: `${end} ${placeKey(frames)}`,
    log,
    backtrace,
  };
}

function incidentOfHang(failure: AgentFailure, agent: Connection, log: string[]): Incident {
  const { frames = [], backtrace } = agent.where() ?? {};
  // A loop is caught at any of its lines.
  const cause = `hang ${placeKey(frames).split(" ")[0]}`;
  return { rule: LIFE_RULES.hang, seen: `it ${failure.message}${inPlace(frames)}`, cause, backtrace, log };
}

export function incidentOf(failure: AgentFailure, agent: Connection, log: string[]): Incident {
  if (failure.kind === "timeout") return incidentOfHang(failure, agent, log);
  if (!failure.isAgentGone) return { rule: LIFE_RULES["bad-reply"], seen: failure.message, log };
  return agent.death ? incidentOfDeath(agent.death, log) : { rule: LIFE_RULES.exit, seen: failure.message, log };
}
