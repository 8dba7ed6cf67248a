import { AgentError } from "../../agent/agent.ts";
import { NO_INDOM, SEMANTICS_NAMES, semanticsName, TYPE_NAMES, typeName, ValueType } from "../../codec/constants.ts";
import { errorName, formatError, formatUnits } from "../../codec/format.ts";
import type { Desc, InstanceValue } from "../../codec/pdu.ts";
import { valueAs } from "../../codec/values.ts";
import { refusalText } from "../../harness/error_codes.ts";
import type { Arguments } from "../../language/arguments.ts";
import { plural, quote } from "../../output/escape.ts";
import { NoAgentError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";
import { AgentFailure } from "../../transports/failure.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { InstanceNames } from "../shared/instance_names.ts";
import { refuseAfterFailedOpen } from "../shared/launch.ts";
import { existingDescOf, readSubject, type Subject, UnknownName, valuesOf } from "./expect_subject.ts";
import { canonicalUnits } from "./expect_units.ts";
import { type Comparison, holds, OPERATORS, readComparison, showValue, Unjudgeable } from "./expectation.ts";

const SHOWN_VALUES = 5;
const DESC_FIELDS: Record<string, (desc: Desc) => string> = {
  type: ({ type }) => typeName(type),
  semantics: ({ semantics }) => semanticsName(semantics),
  units: ({ units }) => formatUnits(units),
};
const FIELD_WORDS: Record<string, string[]> = {
  type: [...TYPE_NAMES, typeName(ValueType.NOT_SUPPORTED)],
  semantics: Object.values(SEMANTICS_NAMES),
};

interface Verdict {
  isMet: boolean;
  actual: string;
}

interface Expectation {
  expected: string;
  judge(): Verdict;
}

interface Judged extends Verdict {
  line: string;
  expected: string;
}

function describeError({ code }: AgentError): string {
  return `error ${refusalText(code)}`;
}

function judgeValues(subject: Subject, comparison: Comparison, session: Session): Verdict {
  const { desc: { type, indom }, values } = valuesOf(subject, session);
  const names = new InstanceNames(session.agent.require());
  const wrong = values.filter((value: InstanceValue): boolean => !holds(comparison, valueAs(type, value), type));
  const relevant = wrong.length > 0 ? wrong : values;
  const shown = relevant.slice(0, SHOWN_VALUES).map((value: InstanceValue): string => {
    const text = showValue(valueAs(type, value), type);
    if (indom === NO_INDOM || subject.instance !== undefined) return text;
    const name = wrong.length > 0 ? names.nameOf(indom, value.inst) : undefined;
    return `[${name === undefined ? value.inst : quote(name)}] ${text}`;
  });
  if (relevant.length > SHOWN_VALUES) shown.push(`and ${relevant.length - SHOWN_VALUES} more`);
  return { isMet: values.length > 0 && wrong.length === 0, actual: shown.join(", ") || "no values" };
}

function judgeError(subject: Subject, wanted: string | undefined, session: Session): Verdict {
  try {
    const { length } = valuesOf(subject, session).values;
    return { isMet: false, actual: `no error, and ${plural(length, "value")}` };
  } catch (error) {
    if (!(error instanceof AgentError)) throw error;
    const name = errorName(error.code);
    const actual = describeError(error);
    if (wanted === undefined && error instanceof UnknownName) {
      return { isMet: false, actual: `${actual}, which may be a typo; if it is meant, expect error ${name}` };
    }
    const spellings = [name, name.replace("PM_ERR_", ""), String(error.code), formatError(error.code)];
    const isMet = wanted === undefined || spellings.some((spelling) => spelling.toLowerCase() === wanted.toLowerCase());
    return { isMet, actual };
  }
}

function judgeUnits(actual: string, comparison: Comparison): Verdict {
  const operand = canonicalUnits(comparison.operand);
  if (operand === undefined) {
    const advice = `are not units as desc prints them, such as "Kbyte / sec"`;
    throw new Unjudgeable(`${actual || "none"}; ${quote(comparison.operand)} ${advice}`);
  }
  return { isMet: holds({ ...comparison, operand }, canonicalUnits(actual) ?? actual, ValueType.STRING), actual };
}

function judgeField(subject: Subject, field: string, comparison: Comparison, session: Session): Verdict {
  const actual = DESC_FIELDS[field](existingDescOf(subject, session));
  if (comparison.pattern) return { isMet: holds(comparison, actual, ValueType.STRING), actual };
  if (field === "units") return judgeUnits(actual, comparison);
  const plain = (text: string): string => text.toLowerCase().replace(/^pm_(type|sem)_|\s/g, "");
  const operand = plain(comparison.operand);
  // With != any typo would pass. A number stands for a value that has no name.
  if (!FIELD_WORDS[field].includes(operand) && !/^-?\d+$/.test(operand)) {
    throw new Unjudgeable(`${actual}; ${quote(comparison.operand)} is none of ${FIELD_WORDS[field].join(", ")}`);
  }
  return { isMet: holds({ ...comparison, operand }, plain(actual), ValueType.STRING), actual };
}

/** Reads the command, and returns what judges it. */
function readExpectation(args: Arguments, session: Session): Expectation {
  const subject = readSubject(args);
  const form = args.keyword("error", "count", "type", "semantics", "units");
  if (form === "error") {
    const wanted = args.atEnd() ? undefined : readComparison(args, "==");
    if (wanted && wanted.operator !== "==") args.fail("An expected error takes no operator but ==");
    return {
      expected: `error ${wanted?.operand ?? "of any kind"}`,
      judge: () => judgeError(subject, wanted?.operand, session),
    };
  }
  const comparison = readComparison(args, form && "==");
  const expected = `${form ? `${form} ` : ""}${comparison.operator} ${comparison.operand}`;
  if (form === undefined) return { expected, judge: () => judgeValues(subject, comparison, session) };
  if (form !== "count") return { expected, judge: () => judgeField(subject, form, comparison, session) };
  return {
    expected,
    judge(): Verdict {
      const { length } = valuesOf(subject, session).values;
      return { isMet: holds(comparison, length, ValueType.U32), actual: String(length) };
    },
  };
}

/** Whatever keeps an expectation from being judged fails it. */
function verdictOf(judge: () => Verdict): Verdict {
  try {
    return judge();
  } catch (error) {
    if (error instanceof AgentError) return { isMet: false, actual: describeError(error) };
    if (!(error instanceof Unjudgeable || error instanceof AgentFailure || error instanceof NoAgentError)) throw error;
    return { isMet: false, actual: error.message };
  }
}

function expect({ expected, judge }: Expectation, line: string, { tests }: Session): Judged {
  const started = performance.now();
  const { isMet, actual } = verdictOf(judge);
  const failure = isMet ? undefined : `expected ${expected}, actual ${actual}`;
  if (failure !== undefined) tests.fail(failure);
  tests.addLine(line, failure, (performance.now() - started) / 1000);
  return { line, isMet, expected, actual };
}

function printVerdict({ line, isMet, expected, actual }: Judged, { out }: Session): void {
  out.write(isMet ? "ok" : "FAILED", isMet ? "green" : "red");
  out.line(`: ${line.trim()}${isMet ? "" : `\n    expected: ${expected}\n    actual:   ${actual}`}`);
}

export const EXPECT_COMMAND: Command = defineCommand({
  name: "expect",
  summary: "Test a metric's value, error or descriptor",
  isAdded: true,
  isTest: true,
  usage: [
    "expect metric op value",
    'expect metric["instance"] op value',
    "expect metric count op number",
    "expect metric error [ name ]",
    "expect metric type | semantics | units value",
  ],
  help: [
    "Tests a metric. A failure shows the expected and the actual value, and makes the exit status 3. Each `expect` " +
    "is a case in the `--junit` report.",
    "`op` is `==`, `!=`, `<`, `<=`, `>` or `>=`, which are exact on 64-bit values; or `=~` or `!~` for a JavaScript " +
    "regular expression. Without an instance, there must be a value, and every value within the profile must pass. " +
    "An instance is a quoted name or a number, and must exist in every form.",
    "A bare `error` is met by any error from the agent, but not by a metric or an instance that it has no name for: " +
    "for that, expect PM_ERR_NAME or PM_ERR_INST.",
    "An error is a name such as PM_ERR_AGAIN or ENOENT, its number, or its text. A type is 32, u32, 64, u64, float, " +
    "double, string, aggregate, aggregate_static, event or highres_event; semantics are counter, instant or " +
    "discrete; units are as `desc` prints them.",
  ],
  examples: [
    'expect simple.color["red"] < 100',
    "expect simple.color count == 3",
    'expect sample.string.hullo =~ "^hullo"',
    "expect sample.bad.unknown error PM_ERR_PMID",
    'expect simple.time.user units "sec"',
  ],
  completion: [
    `<metric> ${OPERATORS.join("|")}|count|error|units`,
    "<metric> type 32|u32|64|u64|float|double|string",
    "<metric> semantics counter|instant|discrete",
  ],
  read: (args, session): [Expectation, string] => [readExpectation(args, session), args.line],
  run([expectation, line], session): Judged {
    refuseAfterFailedOpen(session);
    return expect(expectation, line, session);
  },
  plain: printVerdict,
  json: ({ expected, actual }): Fields => ({ expected, actual }),
});
