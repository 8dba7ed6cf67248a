import { defineRules } from "../../findings/rule.ts";

export const CLIENT_RULES = defineRules({
  "client-profile": {
    severity: "error",
    requires: "Each client must get the instances of its own profile",
    source: "pmdaProfile(3): pmcd sends the profile again whenever the client changes",
    fix: "Keep only the profile that came last, as pmdaProfile does.",
  },
  "attribute-refused": {
    severity: "error",
    requires: "A DSO must accept every attribute of a client",
    source: "pmcd unloads a DSO whose attribute callback gives an error",
    fix: "Return 0 for an attribute that is unknown or unwelcome, and refuse that client's requests instead.",
  },
  "client-state": {
    severity: "error",
    requires: "What an agent keeps for a client must be freed when the client leaves",
    source: "pmdaSetEndContextCallBack(3)",
    fix: "Free it, and close its files, in the end-of-context callback.",
  },
});
