import { defineRules } from "../rule.ts";

export const LEAK_RULES = defineRules({
  "memory-leak": {
    severity: "warning",
    requires: "Memory should level off when the same requests repeat",
    source: "An agent runs for months; pmdaFetch(3) says who frees each value",
    fix: "Run a DSO under `valgrind dbpmda -v`. Return PMDA_FETCH_DYNAMIC for a string that was allocated.",
  },
  "descriptor-leak": {
    severity: "error",
    requires: "Open files must not pile up when the same requests repeat",
    source: "An agent runs for months, and a DSO shares pmcd's limit on descriptors",
    fix: "Close the file on every path out of the callback. /proc/PID/fd shows which it is.",
  },
});
