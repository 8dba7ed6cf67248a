import { defineRules } from "../../findings/rule.ts";

export const STORE_RULES = defineRules({
  "store-own-value": {
    severity: "error",
    requires: "A writable metric must accept the value that it has",
    source: "pmStore(3): scripts save a setting, change it, and store the saved value again",
    fix: "Check the bounds of the accepted range, and that the default lies inside it.",
  },
  "store-lost": {
    severity: "error",
    requires: "What was stored must come back",
    source: "pmStore(3). A trigger or a reset is exempt, and where the metric may be one, it is a warning",
    fix: "Store into the variable and the instance that a fetch reads, at its full width. Refuse what does not fit.",
  },
  "store-refused-change": {
    severity: "error",
    requires: "A store that is refused must change nothing",
    source: "pmStore(3): the client has been told that it failed",
    fix: "Check the value first, and assign it after.",
  },
});
