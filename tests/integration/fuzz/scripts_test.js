// Python and Perl agents.
import { AGENTS, assertFound, HELPER, SETTINGS, TABLE } from "./parser.js";

const OF_TABLE = "--cases 90 parser.mean";
const OF_HELPER = "--cases 140 parser.helper";

const DEFECTS = [
  ["Python", "missing", OF_TABLE, { rule: "traceback", source: TABLE, function: "lines_of" }],
  ["Python", "empty", OF_TABLE, { rule: "traceback", source: TABLE, function: "value" }],
  ["Python", "fewer-fields", OF_TABLE, { rule: "traceback", source: TABLE, function: "refresh" }],
  ["Python", "odd-bytes", OF_TABLE, { rule: "traceback", source: TABLE, function: "lines_of" }],
  ["Python", "failing-helper", OF_HELPER, { rule: "traceback", source: HELPER, function: "ask_helper" }],
  ["Python", "start-up", "--cases 110 parser.mean", { rule: "traceback", source: SETTINGS }],
  ["Perl", "missing", OF_TABLE, { rule: "exit", source: TABLE }],
  ["Perl", "empty", OF_TABLE, { rule: "exit", source: TABLE }],
  ["Perl", "silent-helper", OF_HELPER, { rule: "exit", source: HELPER }],
];

for (const [language, fault, operands, expected] of DEFECTS) {
  Deno.test(`fuzz finds the defect "${fault}" in ${language}`, async () => {
    await assertFound(AGENTS[language], fault, operands, expected);
  });
}
