// Runs `check` on the faulty agent, and then each finding's commands.
import assert from "node:assert/strict";
import { RULE_FAMILIES } from "../../../src/rules/table.ts";
import { dbpmda, FAULTY, records, TOOLS, TRANSPORTS } from "../../support/run.js";

const COLOUR = "faulty.colour", INDOM = "indom 400.0";

/** For each rule: the subject, what reproducing it shows, and the fault if that is not named after the rule. */
export const DEFECTS = {
  "crash": [COLOUR, /SIGSEGV/, { fault: "crash:text" }],
  "exit": [COLOUR, /exited with status 7/, { fault: "exit:desc" }],
  "hang": [COLOUR, /timed out/, { fault: "hang:label" }],
  "slow-reply": [COLOUR, /timed out/, { fault: "slow:text" }],
  "slow-start": ["start-up", /no version exchange/, { fault: "sluggish:init", only: "pipe" }],
  "stray-output": [COLOUR, /wrote to its stdout/, { fault: "print:fetch", only: "pipe" }],
  "bad-reply": ["faulty.ratio", /NULL pval/, { fault: "null-block", only: "dso" }],
  "fatal-reply": [COLOUR, /Timeout waiting/, { only: "pipe" }],
  "attribute-refused": ["clients", /Invalid argument/, { only: "dso" }],
  "not-ready": ["faulty.number", /not yet ready/, { only: "pipe" }],
  "memory-overrun": [COLOUR, /1 error, 0 warnings/, { fault: "overrun:fetch" }],
  "use-after-free": [INDOM, /1 error, 0 warnings/, { fault: "stale:instance" }],
  "double-free": [COLOUR, /1 error, 0 warnings/, { fault: "twice:label" }],
  "invalid-free": [COLOUR, /1 error, 0 warnings/, { fault: "inside:fetch" }],
  "value-member": ["faulty.counter", /4 of 8 bytes/],
  "result-timestamp": ["all metrics", /seconds: [1-9]\d{3}/],
  "name-traversal": [/^faulty\.dynamic\./, /Unknown metric name/],
  "instance-refused": [INDOM, /for "green grass" in start_cache/],
  "order-instances": [INDOM, /pmInDom: 400\.0\n[^p][^]*name: "red"/],
  "log-growth": [COLOUR, /A metric for tests/],
  "fetch-error": [COLOUR, /Generic error/],
  "no-values": ["all metrics", /No values/],
  "help-indom-missing": [INDOM, /text is not available/],
  "units-mismatch": ["faulty.number", /in bytes[^]*Units: Kbyte/],
  "label-duplicate-name": [COLOUR, /Invalid argument/],
  "name-missing": ["400.0.5", /Data Type/],
  "desc-changed": ["faulty.ratio", /Units: none[^]*Units: count/],
  "instance-id-changed": [INDOM, /inst: (\d+) name: "red"[^]*inst: (?!\1)\d+ name: "red"/],
  "client-profile": [COLOUR, /numval: 1[^]*numval: 3/],
  "client-state": ["clients", /lost a block of 48 bytes, allocated in admit_client/],
  "dso-stdout": [COLOUR, /debugging/, { fault: "chatter:desc", only: "dso" }],
  "dso-signals": ["start-up", /SIGHUP/, { fault: "handle:init", only: "dso" }],
  "dso-directory": [COLOUR, /changed to "\/"/, { fault: "wander:fetch", only: "dso" }],
  "desc-missing": [COLOUR, /Unknown or illegal metric/],
  "desc-pmid": [COLOUR, /pmid: 400\.0\.4/],
  "desc-type": [COLOUR, /\?\?\? \(42\)/],
  "desc-semantics": [COLOUR, /Semantics: \?\?\?/],
  "desc-units": [COLOUR, /time-7/],
  "desc-counter-type": ["faulty.words", /string[^]*counter/],
  "desc-idle-units": ["faulty.words", /string[^]*Units: byte/],
  "desc-foreign-indom": [COLOUR, /InDom: 60\.0/],
  "indom-missing": [INDOM, /Unknown or illegal instance domain/],
  "instance-invalid": [INDOM, /inst: 20 name: ""/],
  "instance-duplicate-id": [INDOM, /inst: 10[^]*inst: 10/, { also: ["value-duplicate", "label-duplicate-instance"] }],
  "instance-duplicate-name": [INDOM, /green apple[^]*green grass/],
  "instance-lookup": [INDOM, /20 name: "green grass"[^]*\] name: "blue"/],
  "result-metrics": [/^faulty\.\S+, faulty\.\S+$/, /PMID\(s\): (\S+) (\S+)\n.*\n +\2 /],
  "fetch-unknown": ["faulty.ratio", /ratio\): Unknown or illegal metric/],
  "profile-ignored": [COLOUR, /numval: 3/],
  "value-format": ["faulty.ratio", /double[^]*valfmt: 0/],
  "value-type": ["faulty.ratio", /double[^]*value 4602678819172646912/],
  "value-length": ["faulty.ratio", /double[^]*\[00000000\]/],
  "value-instance": [COLOUR, /inst \[99 /, { also: ["profile-ignored"] }],
  "value-duplicate": [COLOUR, /inst \[10 [^]*inst \[10 /],
  "counter-backwards": ["faulty.counter", /value 999\n[^]*value 998\n/],
  "unknown-pmid": [/^unknown PMID/, /not defined in the PMNS[^]*Data Type/],
  "unknown-indom": [/^unknown indom/, /name: "red"/],
  "unknown-instance": [INDOM, /name: "blue"/],
  "unknown-name": [/no_such_name/, / {3}400\.1\.0/],
  "help-missing": [COLOUR, /text is not available/],
  "help-refused": [COLOUR, /Input\/output error/],
  "label-json": [COLOUR, /json: "\[/],
  "label-name": [COLOUR, /9ole=/],
  "label-instance": [INDOM, /Labels inst: 1\n/],
  "label-duplicate-instance": [INDOM, /inst: 10\n[^]*inst: 10\n/],
  "name-to-pmid": ["faulty.dynamic.deep.second", /second\n[^]*Unknown metric name/],
  "pmid-to-name": ["faulty.dynamic.deep.second", /PMID: 400\.1\.1\n +faulty\.dynamic\.first/],
  "name-children": ["faulty.dynamic", /Metric: faulty\.dynamic\n.*\n$/],
  "name-syntax": [/sec-ond/, /sec-ond/],
  "order-desc": [/^faulty\.dynamic/, /Unknown or illegal metric[^]*Data Type/],
  "order-labels": [INDOM, /returns 0[^]*shade=10/],
  "memory-leak": [COLOUR, /memory-leak/, { fault: "leak:fetch" }],
  "process-leak": [COLOUR, /process-leak/, { fault: "zombie:text" }],
  "descriptor-leak": [COLOUR, /descriptor-leak/, { fault: "open:fetch" }],
};

export async function check(transport, fault, command = "check", flags = []) {
  const run = await records([FAULTY[transport], command, "desc faulty.number"], { fault, flags });
  return { ...run[1], status: run.status, next: run[2] };
}

export async function reproduce({ reproduce }, fault) {
  return (await dbpmda([], { fault, flags: reproduce.flatMap((command) => ["-c", command]) })).output;
}

/** These take other agents: see scripts_test.js, builds_test.js and snapshot_test.js. */
const TESTED_ELSEWHERE = [
  "traceback",
  "sanitizer",
  "namespace-syntax",
  ...Object.keys(RULE_FAMILIES.Servers),
  ...Object.keys(RULE_FAMILIES["Between releases"]),
  // See ../compare.
  ...Object.keys(RULE_FAMILIES["Between builds"]),
  // See ../values.
  ...Object.keys({ ...RULE_FAMILIES["Values"], ...RULE_FAMILIES["Stores"] }),
];

/** Such as "memory.c:10", for the line of the faulty agent that ends in this comment. */
export function placeOf(file, mark) {
  const index = Deno.readTextFileSync(`${TOOLS}/faulty/${file}`).split("\n").findIndex((line) =>
    line.endsWith(`/* ${mark} */`)
  );
  assert.ok(index >= 0, mark);
  return `${file}:${index + 1}`;
}

export const gistOf = (findings) => findings.map(({ severity, rule, subject }) => `${severity} ${rule} ${subject}`);

export function testRules(rules) {
  for (const rule of rules.filter((rule) => !TESTED_ELSEWHERE.includes(rule))) {
    const [subject, shown, { fault = rule, only, also = [] } = {}] = DEFECTS[rule];
    Deno.test(`check finds ${rule}, and its commands reproduce it`, async () => {
      // The search for leaks takes most of the time, and the sound agent shows that it raises no alarm.
      const flags = rule.endsWith("leak") ? [] : ["--skip", "memory-leak,descriptor-leak,process-leak"];
      await Promise.all((only ? [only] : TRANSPORTS).map(async (transport) => {
        const { findings, status, next } = await check(transport, fault, "check", flags);
        const finding = findings.find((each) => each.rule === rule);
        assert.deepEqual(new Set(findings.map((each) => each.rule)), new Set([rule, ...also]));
        assert.match(finding.subject, subject instanceof RegExp ? subject : new RegExp(`^${subject}$`));
        assert.equal(status, finding.severity === "error" ? 3 : 0);
        assert.equal(next.ok, true);
        assert.match(await reproduce(finding, fault), shown);
      }));
    });
  }
}
