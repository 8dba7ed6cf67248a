import { defineRules } from "../../findings/rule.ts";

export const UNKNOWN_RULES = defineRules({
  "unknown-pmid": {
    severity: "error",
    requires: "An unknown PMID must be refused",
    source: "pmdaDesc(3), pmdaFetch(3)",
    fix: "Compare both the cluster and the item, and return PM_ERR_PMID by default.",
  },
  "unknown-indom": {
    severity: "error",
    requires: "An unknown instance domain must be refused",
    source: "pmdaInstance(3). An empty listing misleads nobody, so that is a warning",
    fix: "Return PM_ERR_INDOM by default.",
  },
  "unknown-instance": {
    severity: "error",
    requires: "An unknown instance must be refused",
    source: "pmdaInstance(3), pmLookupInDom(3)",
    fix: "Return PM_ERR_INST when the search finds nothing.",
  },
  "unknown-name": {
    severity: "error",
    requires: "An unknown dynamic name must be refused",
    source: "pmdaPMID(3), pmdaChildren(3)",
    fix: "Compare whole names, not their beginnings, and return PM_ERR_NAME by default.",
  },
});
