import { defineRules } from "../../findings/rule.ts";

export const HELP_RULES = defineRules({
  "help-missing": {
    severity: "warning",
    requires: "A metric should have one line of help text",
    source: "pmdaText(3), pmLookupText(3)",
    fix: "Add it to the help file, run newhelp, and check the path that the agent gives to pmdaDaemon or pmdaDSO.",
  },
  "help-refused": {
    severity: "warning",
    requires: "A request for long help should give text or PM_ERR_TEXT",
    source: "pmdaText(3), pmLookupText(3)",
    fix: "Handle PM_TEXT_HELP as well as PM_TEXT_ONELINE in the text callback.",
  },
  "help-indom-missing": {
    severity: "warning",
    requires: "An instance domain should have a line of help text, as its metrics do",
    source: "pmdaText(3), pmLookupInDomText(3)",
    fix: "Add `@ DOMAIN.SERIAL text` to the help file, or give the text to add_indom.",
  },
  "units-mismatch": {
    severity: "warning",
    requires: "A metric's name and help text should state the units of its descriptor",
    source: "pmConvScale(3): clients scale values by the descriptor",
    fix: "See which the value is in, and correct the other.",
  },
});
