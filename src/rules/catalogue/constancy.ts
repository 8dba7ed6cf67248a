import { defineRules } from "../../findings/rule.ts";

export const CONSTANCY_RULES = defineRules({
  "desc-changed": {
    severity: "error",
    requires: "A descriptor must not change while the agent runs",
    source: "pmLookupDesc(3): clients ask once, and pmlogger stops when a descriptor changes",
    fix: "Settle the type and units at start-up, and convert the values to them.",
  },
  "instance-id-changed": {
    severity: "error",
    requires: "An instance must have the same identifier in a restarted agent",
    source: "pmdaCache(3): an archive maps identifiers to names, and outlasts the agent",
    fix: "Derive it from the name with pmdaCacheStoreKey, or keep the cache with PMDA_CACHE_LOAD and PMDA_CACHE_SAVE.",
  },
});
