import { defineRules, type Rule } from "../../findings/rule.ts";

const IN_ARCHIVES = "pmlogextract(1) cannot merge archives that differ in this";
const REWRITE = "Give the new form a new name and PMID, or ship a pmlogrewrite(1) rule and take a new snapshot.";

function unchanged(what: string): Omit<Rule, "name"> {
  return { severity: "error", requires: `A released metric must keep its ${what}`, source: IN_ARCHIVES, fix: REWRITE };
}

export const BREAKING_RULES = defineRules({
  "metric-removed": {
    severity: "error",
    requires: "A released metric must stay",
    source: "Dashboards, pmie rules and pmlogger configurations ask for it by name",
    fix: "Keep it, with no values or PM_ERR_APPVERSION if it has no source any more.",
  },
  "metric-renamed": {
    severity: "error",
    requires: "A released metric must keep its name",
    source: "Dashboards, pmie rules and pmlogger configurations ask for it by name",
    fix: "Keep the old name as a second one for the same PMID.",
  },
  "pmid-changed": unchanged("PMID"),
  "pmid-reused": {
    severity: "error",
    requires: "A released PMID must not go to another metric",
    source: IN_ARCHIVES,
    fix: "Give the new metric a PMID that has never been used.",
  },
  "type-changed": unchanged("type"),
  "semantics-changed": unchanged("semantics"),
  "units-changed": unchanged("units"),
  "indom-changed": unchanged("instance domain"),
});
