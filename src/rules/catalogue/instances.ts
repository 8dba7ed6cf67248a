import { defineRules } from "../../findings/rule.ts";

export const INSTANCE_RULES = defineRules({
  "indom-missing": {
    severity: "error",
    requires: "An instance domain that a descriptor names must exist",
    source: "pmdaInstance(3), pmGetInDom(3)",
    fix: "Add it to the indom table, or create its cache at start-up. An empty domain is legal; an unknown one is not.",
  },
  "instance-invalid": {
    severity: "error",
    requires: "An instance must have a name, and an identifier other than PM_IN_NULL",
    source: "pmdaCache(3)",
    fix: "Skip an entry without a name when the domain is refreshed.",
  },
  "instance-duplicate-id": {
    severity: "error",
    requires: "Instance identifiers must be unique",
    source: "pmdaCache(3), PMDA(3)",
    fix: "Let pmdaCacheStore assign the identifiers.",
  },
  "instance-duplicate-name": {
    severity: "error",
    requires: "Instance names must be unique up to the first space",
    source: "pmdaCache(3), pmLookupInDom(3)",
    fix: "Put what tells the instances apart first, or replace the spaces.",
  },
  "instance-refused": {
    severity: "warning",
    requires: "An instance's name should be one that libpcp_pmda's cache takes",
    source: "pmdaCache(3): it refuses a name whose first word another has, and that instance is silently missing",
    fix: "Put what tells the instances apart first, or replace the spaces. Look at what pmdaCacheStore returns.",
  },
  "instance-lookup": {
    severity: "error",
    requires: "A lookup by name, by its first word or by identifier must agree with the listing",
    source: "pmdaInstance(3), pmLookupInDom(3), pmNameInDom(3)",
    fix: "Answer all three forms of the request from one table, or leave them to pmdaInstance.",
  },
});
