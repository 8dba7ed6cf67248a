// Any line at all gets an answer. Tests try it briefly, and the fuzz task at length.
import assert from "node:assert/strict";
import fc from "fast-check";
import { BINARY, scratch, start } from "./run.js";
import { mutatedTexts } from "./samples.js";

/** None of these starts a program, opens a socket, touches a file or waits, whatever is done to it. */
const COMMANDS = [
  "fetch demo.load, 509.0.1 0x7f400002",
  "desc 0.1",
  'store demo.setting "12"',
  'instance 509.0 "1 minute"',
  "profile 509.0 add 5",
  "text indom 509.0",
  "label cluster 509.0",
  'attr "username" "x"',
  "debug appl0,-appl1 2",
  "name 509.0.1",
  "children demo.cpu",
  'expect demo.load["1 minute"] >= 0',
  "expect demo.greeting =~ /^H.*/",
  "expect demo.load count == 3",
  "timeout 2.5",
  "getiname on",
  "status",
];

/** Feeds mutated commands to the real binary, which must give each a record and then still answer. */
export async function assertCommandsSurvive(count, seed) {
  const lines = fc.sample(mutatedTexts(COMMANDS), { numRuns: count, seed }).filter((line) =>
    !/^[ \t]*(#|$)/.test(line)
  );
  const script = ["open demo", ...lines, "profile -1 all", "expect demo.load count == 3", ""].join("\n");
  const { output, signal } = await start([BINARY, "--json"], { cwd: scratch(), isSplit: true }).finish(script);
  const records = output.trimEnd().split("\n");
  assert.equal(signal, null);
  assert.equal(records.length, lines.length + 3, `It stopped at: ${lines[records.length - 1]}`);
  assert.equal(JSON.parse(records.at(-1)).ok, true);
}
