import { defineRules } from "../../findings/rule.ts";

export const LABEL_RULES = defineRules({
  "label-json": {
    severity: "error",
    requires: "A label set must be a valid JSON object",
    source: "pmLookupLabels(3), pmdaLabel(3)",
    fix: "Quote and escape the strings that go into pmdaAddLabels.",
  },
  "label-name": {
    severity: "error",
    requires: "A label's name must be a letter and then letters, digits or underscores",
    source: "pmLookupLabels(3)",
    fix: "Replace the other characters with underscores.",
  },
  "label-duplicate-name": {
    severity: "error",
    requires: "A label's name must be unique in its set",
    source: "pmLookupLabels(3); pmdaAddLabels refuses such a text with EINVAL",
    fix: "Rename one of the two.",
  },
  "label-instance": {
    severity: "error",
    requires: "Instance labels must belong to an instance of the domain",
    source: "pmdaLabel(3), pmGetInstancesLabels(3)",
    fix: "Set each set's inst to the instance's identifier, not to its position.",
  },
  "label-duplicate-instance": {
    severity: "error",
    requires: "An instance must have at most one label set",
    source: "pmdaLabel(3), pmGetInstancesLabels(3)",
    fix: "Set each set's inst, or use pmdaSetLabelCallBack and leave the walk to pmdaLabel.",
  },
});
