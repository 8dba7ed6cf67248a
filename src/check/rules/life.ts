// Whatever is asked, an agent must survive it and answer in time.
import type { Connection } from "../../connection/connection.ts";
import { causeOfEnd, type Circumstances } from "../../diagnosis/post_mortem.ts";
import { PMCD_REPLY_SECONDS } from "../../transports/channel.ts";
import type { AgentFailure } from "../../transports/failure.ts";
import { defineRules, type Rule } from "../rule.ts";

export const PMCD_START_SECONDS = 3;

export const LIFE_RULES = defineRules({
  "crash": {
    severity: "error",
    requires: "An agent must survive every request",
    source: "pmcd(1): a daemon that dies loses its metrics, and a DSO takes pmcd with it",
    fix: "Run the finding's commands. As a DSO, the agent leaves a backtrace; as a daemon, attach gdb.",
  },
  "exit": {
    severity: "error",
    requires: "An agent must keep running until pmcd closes the connection",
    source: "pmdaMain(3)",
    fix: "Return an error code from the callback in place of exiting. The agent's log usually has the reason.",
  },
  "hang": {
    severity: "error",
    requires: "An agent must answer every request",
    source: "pmcd(1), option -t",
    fix: "Move blocking work to a thread, or give it a timeout, and answer PM_ERR_AGAIN meanwhile.",
  },
  "slow-reply": {
    severity: "error",
    requires: `A reply must come within pmcd's ${PMCD_REPLY_SECONDS} s timeout`,
    source: "pmcd(1), option -t",
    fix: "Cache the slow work, or do it in a thread. `bench` shows which metrics cost most.",
  },
  "slow-start": {
    severity: "error",
    requires: `An agent must start within pmcd's ${PMCD_START_SECONDS} s timeout`,
    source: "pmcd(1), option -q. pmcd waits for a DSO, so there it is a warning",
    fix: "Call pmdaConnect before the slow work, and use the not-ready protocol during it.",
  },
  "stray-output": {
    severity: "error",
    requires: "An agent on a pipe must write nothing but PDUs to its stdout",
    source: "pmcd(1): stdout is the channel of a pipe agent",
    fix: "Print to stderr, which is the log. Look in libraries and child processes, too.",
  },
  "bad-reply": {
    severity: "error",
    requires: "A reply must be well formed, and of the type that the request calls for",
    source: "PMDA(3); pmcd drops an agent that breaks the protocol",
    fix: "Build replies with libpcp_pmda, and allocate what pmcd frees with malloc.",
  },
});

export interface Incident {
  rule: Rule;
  seen: string;
}

export function incidentOfDeath({ remains }: Circumstances): Incident {
  const { ending, backtrace = [] } = remains;
  const frames = backtrace.map((frame: string): string => frame.split(" ")[1]).filter((name) => name !== "??").slice(
    0,
    4,
  );
  const rule = ending && "signal" in ending ? LIFE_RULES.crash : LIFE_RULES.exit;
  return { rule, seen: `the agent ${causeOfEnd(remains)}${frames.length > 0 ? ` in ${frames.join(" < ")}` : ""}` };
}

export function incidentOf(failure: AgentFailure, connection: Connection): Incident {
  if (failure.kind === "timeout") return { rule: LIFE_RULES.hang, seen: `it ${failure.message}` };
  if (!failure.isAgentGone) return { rule: LIFE_RULES["bad-reply"], seen: failure.message };
  return connection.death ? incidentOfDeath(connection.death) : { rule: LIFE_RULES.exit, seen: failure.message };
}
