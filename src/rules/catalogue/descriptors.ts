import { defineRules } from "../../findings/rule.ts";

export const DESCRIPTOR_RULES = defineRules({
  "desc-missing": {
    severity: "error",
    requires: "Every name must have a descriptor",
    source: "pmLookupDesc(3), pmdaDesc(3)",
    fix: "Add the metric to the metric table, or take its name out of the namespace.",
  },
  "desc-pmid": {
    severity: "error",
    requires: "A descriptor must carry the PMID that was asked for",
    source: "pmLookupDesc(3)",
    fix: "Compare the whole PMID in the lookup, and let pmdaInit stamp the domain.",
  },
  "desc-type": {
    severity: "error",
    requires: "A descriptor's type must be one of PM_TYPE_*",
    source: "pmLookupDesc(3)",
    fix: "Check the order of the fields in the metric table: pmid, type, indom, semantics, units.",
  },
  "desc-semantics": {
    severity: "error",
    requires: "A descriptor's semantics must be counter, instant or discrete",
    source: "pmLookupDesc(3)",
    fix: "Use PM_SEM_COUNTER, PM_SEM_INSTANT or PM_SEM_DISCRETE.",
  },
  "desc-units": {
    severity: "error",
    requires: "A scale must be one of PM_SPACE_* or PM_TIME_*",
    source: "pmLookupDesc(3)",
    fix: "Check the order in PMDA_PMUNITS: three dimensions, then three scales.",
  },
  "desc-counter-type": {
    severity: "error",
    requires: "A counter must be a number",
    source: "pmLookupDesc(3): clients turn counters into rates",
    fix: "Use PM_SEM_INSTANT or PM_SEM_DISCRETE.",
  },
  "desc-idle-units": {
    severity: "warning",
    requires: "Units should mean something",
    source: "pmLookupDesc(3), pmConvScale(3)",
    fix: "Give a string no units, and give each scale its dimension.",
  },
  "desc-foreign-indom": {
    severity: "warning",
    requires: "A metric's instance domain should be the agent's own",
    source: "pmcd sends an instance request to the agent whose domain the instance domain has, which must be there",
    fix:
      "Put the serial number in the metric table and the instance domain in the indom table; pmdaInit adds the domain.",
  },
});
