import { RULE_FAMILIES, RULE_NAMES } from "../../../src/rules/table.ts";
import { testRules } from "./findings.js";

testRules(RULE_NAMES.filter((name) => !(name in RULE_FAMILIES.Liveness)));
