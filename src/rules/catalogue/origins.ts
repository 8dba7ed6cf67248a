import { defineRules } from "../../findings/rule.ts";

export const ORIGIN_RULES = defineRules({
  "field-crossed": {
    severity: "warning",
    requires: "A metric should follow the field of its own name",
    source: "A guess from names. While the fields hold equal numbers, as rare events do, every value looks right",
    fix: "Compare whole keys, and check the order of the table that leads from keys or columns to metrics.",
  },
  "field-ignored": {
    severity: "warning",
    requires: "A counter should not stay 0 whatever its source holds",
    source: "A guess from names and places. A client cannot tell such a counter from one of events that never happen",
    fix: "Parse the field and assign it, or give no value.",
  },
  "value-narrowed": {
    severity: "warning",
    requires: "A 64-bit value should keep all of a large number",
    source: "A counter that wraps early gives a wrong rate. It is an error if the real input is too large already",
    fix: "Parse with strtoull or %llu, and keep every step in 64 bits. If the field has only 32, say so in the type.",
  },
  "counter-narrow": {
    severity: "warning",
    requires: "A counter should be as wide as the field that feeds it",
    source: "Another metric takes 64 bits from the same field, so this one wraps while that one does not",
    fix: "Make it PM_TYPE_U64.",
  },
  "value-underflow": {
    severity: "error",
    requires: "An unsigned value must not come of a negative number",
    source:
      "Just under 2^64 or 2^32, it spoils every graph and sum. Unless it is seen to be a difference, it is a warning",
    fix: "Give no value when a part of the difference is missing, and 0 when the parts were read at different moments.",
  },
  "value-not-finite": {
    severity: "warning",
    requires: "A value should be a number, and finite",
    source: "Mostly a division by zero for an idle or empty device. It spoils every sum and mean that includes it",
    fix: "Give no value, or 0, when the divisor is 0.",
  },
  "units-factor": {
    severity: "error",
    requires: "A value must be converted from the units of its source to those of its descriptor",
    source: "pmLookupDesc(3): clients scale by the descriptor. Where only a key names the units, it is a warning",
    fix: "Correct the factor, or the descriptor's units.",
  },
  "units-missing": {
    severity: "warning",
    requires: "A descriptor should have the units that the metric's name, help text or source states",
    source: "pmLookupDesc(3): without units, clients can neither scale nor label the value",
    fix: "Give the units with PMDA_PMUNITS. A frequency is a count per second.",
  },
  "value-company": {
    severity: "error",
    requires: "A value must not depend on which metrics are fetched with it",
    source: "pmFetch(3): each client chooses its own metrics",
    fix: "Refresh all that the metric needs whenever it is asked for, and let no metric change what another reads.",
  },
  "value-repeat": {
    severity: "warning",
    requires: "A value should be the same in a second fetch of the same input",
    source: "Any number of clients fetch at any rate. A rate, or a count that the agent keeps itself, is exempt",
    fix: "Clear sums before each refresh, refresh before answering, and do not convert a stored value in place.",
  },
  "source-stale": {
    severity: "warning",
    requires: "A value that is not discrete should follow its source while the agent runs",
    source:
      "An agent runs for months. A fresh copy gave the new value, and a running one still gave the old a day later",
    fix: "Read the source for each fetch, and rewind a file that is kept open. If it cannot change, make it discrete.",
  },
  "row-stale": {
    severity: "warning",
    requires: "A running agent should have the instances and names that a fresh one has",
    source: "pmdaCache(3): devices come and go. One that has gone and keeps its last value looks idle",
    fix: "Mark all instances inactive before each refresh, and add those that are new.",
  },
  "row-mixed": {
    severity: "error",
    requires: "An instance must keep its own values when rows come, go or move",
    source: "pmdaCache(3): clients remember names by identifier. If only the identifiers move, it is a warning",
    fix: "Find each row's instance by its name, never by its position.",
  },
  "row-merged": {
    severity: "warning",
    requires: "Distinct rows should be distinct instances",
    source: "A guess from the keys of the rows. One row hides the other, or the two are added up",
    fix: "Compare whole names, leave room for long ones, and name an instance by what is unique to its row.",
  },
});
