import { defineRules } from "../../findings/rule.ts";

export const ORDER_RULES = defineRules({
  "order-desc": {
    severity: "error",
    requires: "A fresh agent must give the same descriptor as one that has listed its names and instances",
    source: "pmcd sends requests in any order, and restarts agents under running clients",
    fix: "Build the metric table at start-up, or refresh it in the desc callback as well.",
  },
  "order-instances": {
    severity: "warning",
    requires: "A fresh agent should list its instances before its first fetch",
    source: "pmdaInstance(3): pmval, pmlogger and pmie look instances up before they fetch",
    fix: "Refresh the instance domain in the instance callback, as the fetch callback does.",
  },
  "order-labels": {
    severity: "error",
    requires: "A fresh agent must give the same labels as one that has listed its names and instances",
    source:
      "pmcd sends requests in any order; pmdaLabel(3). Having no labels is legal, so their absence at first is a warning",
    fix: "Refresh the instance domain in the label callback, as the instance and fetch callbacks do.",
  },
});
