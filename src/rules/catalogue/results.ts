import { defineRules } from "../../findings/rule.ts";

export const RESULT_RULES = defineRules({
  "result-metrics": {
    severity: "error",
    requires: "A result must have the requested metrics, in the requested order",
    source: "pmFetch(3); pmcd matches value sets to requests by position",
    fix: "Give each requested PMID one value set, with an error code or no values where there is nothing to say.",
  },
  "result-timestamp": {
    severity: "warning",
    requires: "A result's timestamp should be zero, or flags that tell of changed labels and names",
    source: "pmcd takes its bits for those flags, logs a warning, and has its clients reload",
    fix: "Clear the timestamp of a result that the agent builds itself, as pmdaFetch does. pmcd adds the time.",
  },
  "fetch-unknown": {
    severity: "warning",
    requires: "A metric that has a descriptor should be known to fetch",
    source: "pmdaFetch(3)",
    fix:
      "Add its case to the fetch callback. For a value that is not available, return no values or PM_ERR_APPVERSION.",
  },
  "fetch-error": {
    severity: "error",
    requires: "A fetch must not fail for a mistake in the agent",
    source: "pmdaFetch(3). PM_ERR_GENERIC, PM_ERR_TYPE, PM_ERR_CONV, EINVAL, EFAULT and EBADF are taken for that",
    fix: "See the log. A Python callback returns [value, 1]. For a missing source, return no values or PM_ERR_AGAIN.",
  },
  "no-values": {
    severity: "warning",
    requires: "An agent should give a value for some metric",
    source: "Without any, no rule about values has been tested",
    fix: "Give the agent its source, its configuration or its rights, and check again.",
  },
  "profile-ignored": {
    severity: "error",
    requires: "A fetch must leave out the instances that the profile excludes",
    source: "pmdaProfile(3), pmAddProfile(3); pmcd does not filter results",
    fix: "Use pmdaFetch, or test each instance with __pmInProfile.",
  },
  "value-format": {
    severity: "error",
    requires: "32-bit integers must be in place, and wider values in blocks",
    source: "pmFetch(3), pmExtractValue(3)",
    fix: "Build values with pmdaFetch or __pmStuffValue, from the descriptor's type.",
  },
  "value-type": {
    severity: "error",
    requires: "A value must have the type of its descriptor",
    source: "pmFetch(3), pmExtractValue(3)",
    fix: "Take the type from the descriptor that the agent gives out.",
  },
  "value-length": {
    severity: "error",
    requires: "A value's length must suit its type",
    source: "pmFetch(3), pmExtractValue(3)",
    fix: "vlen counts the 4-byte header, and a string's terminating NUL.",
  },
  "value-member": {
    severity: "error",
    requires: "A fetch callback must fill the member of pmAtomValue that the descriptor's type names",
    source: "pmdaFetch(3). A wider integer happens to work on a little-endian machine, so that is a warning",
    fix: "Use l, ul, ll, ull, f, d or cp to suit the type, or change the type.",
  },
  "value-instance": {
    severity: "error",
    requires: "A value must belong to an instance of the metric's domain",
    source: "pmFetch(3), pmdaFetch(3)",
    fix:
      "Refresh the instance domain and the values from the same source. Without a domain, the instance is PM_IN_NULL.",
  },
  "value-duplicate": {
    severity: "error",
    requires: "A result must have at most one value for each instance",
    source: "pmFetch(3)",
    fix: "Make the instance identifiers unique, and walk them once.",
  },
  "counter-backwards": {
    severity: "error",
    requires: "A counter must not go down, except by wrapping",
    source: "pmLookupDesc(3). A rare drop may be a reset of the source, so that is a warning",
    fix: "If the value is a level and not a running total, use PM_SEM_INSTANT.",
  },
});
