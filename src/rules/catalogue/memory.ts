// Misuse of the heap, which the probe or a sanitizer sees.
import { defineRules } from "../../findings/rule.ts";

export const MEMORY_RULES = defineRules({
  "memory-overrun": {
    severity: "error",
    requires: "An agent must stay within each block of memory",
    source: "malloc(3). The slack after a block hides this until its size changes",
    fix: "Count a string's NUL, and stop each loop before the count and not at it.",
  },
  "use-after-free": {
    severity: "error",
    requires: "An agent must not use memory that has been freed",
    source: "malloc(3); pmdaFetch(3) copies a value only after the callback has returned",
    fix:
      "Clear the pointer when the block is freed. Copy what a request lends, and look out for realloc moving a block.",
  },
  "double-free": {
    severity: "error",
    requires: "A block must be freed only once",
    source: "malloc(3); pmdaFetch(3) frees a value that is returned as PMDA_FETCH_DYNAMIC",
    fix: "Clear the pointer when the block is freed, also when a client leaves: pmcd uses its number again.",
  },
  "invalid-free": {
    severity: "error",
    requires: "Only the start of a block may be freed",
    source: "malloc(3)",
    fix: "Keep the pointer that malloc gave, and walk the block with another.",
  },
  "sanitizer": {
    severity: "error",
    requires: "A sanitizer must have nothing to report",
    source: "The agent was built with AddressSanitizer, UBSan or the like",
    fix: "Start from the first frame of the report that is in your own code.",
  },
});
