import { defineRules } from "../../findings/rule.ts";

export const NAME_RULES = defineRules({
  "name-to-pmid": {
    severity: "error",
    requires: "Each name that a traversal gives must have a PMID",
    source: "pmdaChildren(3), pmdaPMID(3)",
    fix: "Answer the pmid, name and children callbacks from one tree, as the pmdaTree functions do.",
  },
  "pmid-to-name": {
    severity: "error",
    requires: "A dynamic name's PMID must lead back to that name",
    source: "pmdaName(3), pmNameAll(3)",
    fix: "Return every name of the PMID from the name callback. After changing a tree, call pmdaTreeRebuildHash.",
  },
  "name-children": {
    severity: "error",
    requires: "The children of a name must agree with its traversal",
    source: "pmdaChildren(3), pmGetChildrenStatus(3)",
    fix: "Without traversal, return only the next component of each name, once, and whether it is a leaf.",
  },
  "name-traversal": {
    severity: "error",
    requires: "The traversal of any dynamic name, a leaf too, must give the metrics at or below it",
    source: "pmdaChildren(3); pmcd passes on the traversal that `pminfo -f NAME` asks for",
    fix: "With traversal, give whole names, and for a leaf the leaf itself, as pmdaTreeChildren does.",
  },
  "namespace-syntax": {
    severity: "warning",
    requires: "A namespace file should be one that libpcp reads",
    source: "PMNS(5), pmcpp(1). dbpmda is more lenient, so the agent may work here and fail to install",
    fix: "Mend the line, and try the file with `pminfo -n`.",
  },
  "name-syntax": {
    severity: "warning",
    requires: "A dynamic name should be letters, digits and underscores between dots, within its subtree",
    source: "PMNS(5)",
    fix: "Replace the other characters when a name is made from outside data.",
  },
  "name-missing": {
    severity: "warning",
    requires: "A metric in the agent's table should have a name",
    source: "PMNS(5): no client can ask for a metric without one",
    fix: "Add it to the pmns file, or take it out of the metric table.",
  },
});
