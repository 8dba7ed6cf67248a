import { defineRules } from "../../findings/rule.ts";

export const LEAK_RULES = defineRules({
  "memory-leak": {
    severity: "error",
    requires: "Memory must level off when the same requests repeat",
    source: "An agent runs for months; pmdaFetch(3) says who frees each value. Memory that can still be reached, and " +
      "grows as new instances come, is a warning",
    fix:
      "Free the block on every path, also when an instance goes. Return PMDA_FETCH_DYNAMIC for a string that was allocated.",
  },
  "descriptor-leak": {
    severity: "error",
    requires: "Open files must not pile up when the same requests repeat",
    source: "An agent runs for months, and a DSO shares pmcd's limit on descriptors",
    fix: "Close the file on every path out of the callback.",
  },
  "log-growth": {
    severity: "warning",
    requires: "A request that succeeds should not add to the log each time that it is repeated",
    source: "An agent runs for months, and its log is not rotated meanwhile",
    fix: "Log it once, or only under a debug flag such as pmDebugOptions.appl0.",
  },
  "process-leak": {
    severity: "error",
    requires: "Child processes must not pile up when the same requests repeat",
    source: "An agent runs for months, and each zombie counts against its user's limit on processes",
    fix: "Call pclose, waitpid or __pmProcessPipeClose on every path.",
  },
});
