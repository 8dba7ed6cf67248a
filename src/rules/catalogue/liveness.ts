// Whatever is asked, an agent must survive it and answer in time.
import { defineRules } from "../../findings/rule.ts";
import { PMCD_REPLY_SECONDS } from "../../transports/channel.ts";

export const PMCD_START_SECONDS = 3;

export const LIVENESS_RULES = defineRules({
  "crash": {
    severity: "error",
    requires: "An agent must survive every request",
    source: "pmcd(1): a daemon that dies loses its metrics, and a DSO takes pmcd with it",
    fix: "Run the finding's commands for the whole post-mortem. Build with -g for files and lines.",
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
    fix: "Step blocking work to a thread, or give it a timeout, and answer PM_ERR_AGAIN meanwhile.",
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
  "fatal-reply": {
    severity: "error",
    requires: "A reply must not be an error that makes pmcd drop the agent",
    source: "pmcd takes PM_ERR_IPC or PM_ERR_TIMEOUT from a daemon for a broken connection when it fetches, and " +
      "those or EPIPE when it asks for text",
    fix: "When a source does not answer, return PM_ERR_AGAIN, or no values.",
  },
  "traceback": {
    severity: "error",
    requires: "A callback must not raise an exception",
    source: 'The Python module logs it, and clients see only "Resource temporarily unavailable". On a request for ' +
      "what the agent does not have, it is a warning",
    fix: "Catch it in the callback, and return an error code or no values.",
  },
  "not-ready": {
    severity: "error",
    requires: 'An agent must become ready, and a daemon must send exactly one "ready" for each time that it is not',
    source: "pmcd takes a daemon's PM_ERR_PMDANOTREADY for its reply, and then drops it for anything but one " +
      "PM_ERR_PMDAREADY. With `notready` in pmcd.conf, it begins by waiting for that",
    fix:
      'For a slow start, give the Install script `ipc_prot="binary notready"` and send only PM_ERR_PMDAREADY. In a ' +
      "request, send PM_ERR_PMDANOTREADY with pmdaSendError, do the work, and return PM_ERR_PMDAREADY in the place of " +
      "the result. Simpler is to return PM_ERR_AGAIN meanwhile. For more than 20 s, give `timeout` a longer time.",
  },
});
