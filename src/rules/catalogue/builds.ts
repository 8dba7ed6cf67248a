import { defineRules } from "../../findings/rule.ts";

const RELIED_ON = "Dashboards, pmie rules and archives span the change of build";
const IF_MEANT = "If that is meant, skip the rule for the metric or record it in a baseline.";

export const BUILD_RULES = defineRules({
  "value-changed": {
    severity: "error",
    requires: "A new build must give the same value for the same input",
    source: RELIED_ON,
    fix: `Look at the field and the factor that it now takes. ${IF_MEANT}`,
  },
  "value-lost": {
    severity: "error",
    requires: "A new build must give a value where the old one did",
    source: RELIED_ON,
    fix: `Fetch it from the new build, and read the error and the log. ${IF_MEANT}`,
  },
  "instance-lost": {
    severity: "error",
    requires: "A new build must list the same instances for the same input",
    source: "Dashboards, pmie rules and pmlogger configurations ask for them by name",
    fix: `Look at how instances are chosen and named. ${IF_MEANT}`,
  },
  "instance-renumbered": {
    severity: "warning",
    requires: "A new build should give the same instances the same numbers",
    source: "pmlogextract(1) and clients that outlive the agent match instances by number",
    fix: "Keep the numbers, or ship a pmlogrewrite(1) rule.",
  },
  "label-lost": {
    severity: "error",
    requires: "A new build must keep the labels of a metric",
    source: "pmseries(1) and pmproxy(1) identify and select a series by its labels",
    fix: `Keep the label, at any level. ${IF_MEANT}`,
  },
  "label-changed": {
    severity: "error",
    requires: "A new build must give a label the same value for the same input",
    source: "pmseries(1) and pmproxy(1) identify and select a series by its labels",
    fix: `Keep the value and its JSON type. ${IF_MEANT}`,
  },
});
