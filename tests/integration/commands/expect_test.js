import assert from "node:assert/strict";
import { dbpmda, FAULTY, records, SAMPLE } from "../../support/run.js";

const PASSING = [
  "sample.long.ten == 10",
  "sample.long.ten != 11",
  "sample.long.ten < 10.5",
  "sample.long.ten >= 0xa",
  "29.0.11 > -1",
  "sample.ulonglong.write_me == 18446744073709551615",
  "sample.ulonglong.write_me > 18446744073709551614",
  "sample.float.write_me == 0.1",
  'sample.bin["bin-300"] == 300',
  "sample.bin[900] <= 900",
  "sample.bin >= 100 # every instance",
  'sample.string.hullo == "hullo world!"',
  "sample.string.hullo =~ /^HULLO w/i",
  'sample.string.hullo !~ "^world"',
  "sample.secret.foo.two == 2",
  "sample.bin count == 9",
  "sample.bad.novalues count 0",
  "sample.bad.unknown error",
  "sample.bad.unknown error PM_ERR_PMID",
  'sample.absent error "Unknown metric name"',
  "sample.absent error PM_ERR_NAME",
  'sample.bin["absent"] error PM_ERR_INST',
  "sample.long.ten type != u32",
  "sample.long.ten type 32",
  "sample.ulonglong.one type == PM_TYPE_U64",
  "sample.seconds semantics counter",
  'sample.rapid units "count"',
  'sample.rapid units != "Kbyte / sec"',
  "sample.long.ten units none",
  'sample.bin["bin-300"] type 32',
  "sample.bin[7] error PM_ERR_INST",
];
const typo = (name, text) => `error ${name} (${text}), which may be a typo; if it is meant, expect error ${name}`;
const NO_INSTANCE = "error PM_ERR_INST (Unknown or illegal instance identifier)";
const FAILING = {
  "sample.absent error": typo("PM_ERR_NAME", "Unknown metric name"),
  "sample.secret.absent error": typo("PM_ERR_NAME", "Unknown metric name"),
  "sample.long error": typo("PM_ERR_NONLEAF", "Metric name is not a leaf in PMNS"),
  'sample.bin["absent"] error': typo("PM_ERR_INST", "Unknown or illegal instance identifier"),
  "sample.seconds semantics != instnat": 'counter; "instnat" is none of counter, instant, discrete',
  "sample.ulonglong.write_me == 18446744073709551614": "18446744073709551615",
  "sample.bin < 900": '["bin-900"] 900',
  'sample.bin["absent"] == 1': "error PM_ERR_INST (Unknown or illegal instance identifier)",
  'sample.long.ten["x"] == 10': "the metric has no instances",
  "sample.bad.novalues != 1": "no values",
  "sample.absent == 1": "error PM_ERR_NAME (Unknown metric name)",
  "sample.long.ten == ten": '"ten" is not a number',
  "sample.long.ten error": "no error, and 1 value",
  "sample.bad.unknown error PM_ERR_AGAIN": "error PM_ERR_PMID (Unknown or illegal metric identifier)",
  "sample.bin[7] count == 0": NO_INSTANCE,
  'sample.bin["absent"] count == 0': NO_INSTANCE,
  'sample.bin["absent"] type 32': NO_INSTANCE,
  "sample.bin[7] semantics instant": NO_INSTANCE,
  "sample.long.ten[0] type 32": "the metric has no instances",
  'sample.rapid units != "Kbytes"': 'count; "Kbytes" are not units as desc prints them, such as "Kbyte / sec"',
  "sample.bin count > 9": "9",
  "sample.long.ten type u32": "32",
  "sample.aggregate.hullo == 1": "values of type aggregate cannot be compared",
};

async function judge(expectations) {
  const setup = [
    SAMPLE.pipe,
    'store sample.ulonglong.write_me "18446744073709551615"',
    'store sample.float.write_me "0.1"',
  ];
  return (await records([...setup, ...expectations.map((text) => `expect ${text}`)])).slice(setup.length);
}

Deno.test("each form of expect can pass", async () => {
  assert.deepEqual((await judge(PASSING)).map(({ error }) => error), PASSING.map(() => undefined));
});

Deno.test("each form of expect can fail, and says what it saw", async () => {
  assert.deepEqual(
    (await judge(Object.keys(FAILING))).map(({ ok, actual }) => [ok, actual]),
    Object.values(FAILING).map((actual) => [false, actual]),
  );
});

Deno.test("each expect is a JUnit case, with the agent's text escaped", async () => {
  const commands = [FAULTY.pipe, "expect faulty.number == 4000000000", 'expect faulty.words == "<b>"'];
  const { output, cwd } = await dbpmda(commands, { fault: "odd-text", flags: ["--junit", "report.xml"] });
  assert.match(output, /FAILED: expect faulty\.words.*\n +expected: == <b>\n +actual: +"caf\\xe9/);
  const report = Deno.readTextFileSync(`${cwd}/report.xml`);
  assert.match(report, /tests="2" failures="1"/);
  assert.match(report, /actual &#34;caf\\xe9 &#60;&#38;&#62; \\x1b\[31m/);
});
