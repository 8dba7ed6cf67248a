// An agent's server stops, stalls and fails like any other program.
import { defineRules } from "../../findings/rule.ts";

export const SERVER_RULES = defineRules({
  "no-recovery": {
    severity: "error",
    requires: "Values must come back once the server does",
    source: "pmcd starts an agent once, and it outlives many restarts of its server. If the server was down as the " +
      "agent started, it is a warning",
    fix: "Close the socket after any failure, and connect again on a later request.",
  },
  "stale-values": {
    severity: "error",
    requires: "Old values must not be served for ever while the server is down",
    source: "pmFetch(3): a value is taken to hold at the result's timestamp",
    fix: "Forget the values when a refresh fails, and answer with no values or PM_ERR_AGAIN.",
  },
  "split-reply": {
    severity: "error",
    requires: "A reply that arrives in pieces must give the same values as a whole one",
    source: "tcp(7), unix(7): a stream keeps no boundaries. For a reply of a few bytes, it is a warning",
    fix: "Read until the reply's length or its last line has come, and keep what follows a partial line.",
  },
  "wrong-number": {
    severity: "error",
    requires: "A reply that is visibly cut, or is an error, must not give a wrong number",
    source: "RFC 9112, section 8, and the like. Where only a missing newline shows the cut, it is a warning",
    fix: "Check the status, the length and the form of the reply before any of it is used.",
  },
  "reconnect-loop": {
    severity: "error",
    requires: "An agent must not reconnect in a tight loop",
    source: "It takes a whole processor, and burdens a server that is trying to start",
    fix: "Sleep between two attempts, or try once for each request.",
  },
  "slow-drip": {
    severity: "warning",
    requires: "A server that answers slowly should not make the agent miss pmcd's timeout",
    source: "pmcd(1), option -t. A timeout on each read never runs out while bytes keep coming",
    fix: "Give the whole exchange one deadline, or do it in a thread.",
  },
});
