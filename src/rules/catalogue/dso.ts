// A DSO shares pmcd's process with every other DSO.
import { defineRules } from "../../findings/rule.ts";

export const DSO_RULES = defineRules({
  "dso-stdout": {
    severity: "warning",
    requires: "A DSO should not print to its host's stdout",
    source: "PMDA(3): in a local context the host is the client itself, whose output this spoils",
    fix: "Use pmNotifyErr, or print to stderr.",
  },
  "dso-signals": {
    severity: "error",
    requires: "A DSO must leave its host's signal handlers alone",
    source:
      "pmcd(1): pmcd needs its own for SIGHUP, SIGTERM and SIGINT, and waits for its own children. A signal that pmcd does not use is a warning",
    fix: "Install handlers only in the daemon's main, or put the old one back before returning.",
  },
  "dso-directory": {
    severity: "error",
    requires: "A DSO must leave its host's working directory alone",
    source: "pmcd(1): agents that pmcd starts later put their logs there",
    fix: "Use whole paths, or openat.",
  },
});
