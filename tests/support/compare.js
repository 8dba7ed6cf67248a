// Our output against the C tool's.
import assert from "node:assert/strict";
import { BINARY, dbpmda, REFERENCE, scratch } from "./run.js";

const VOLATILE = [
  [/dump from \S+/g, "dump from ADDRESS"],
  [/\[\w{3} \w{3} [ \d]\d [\d:.]+\] (\S+)\(\d+\)/g, "[DATE] $1"],
  [/pid: \d+/g, "pid: PID"],
  [/(?!00:00:00\.0+\b)\d\d:\d\d:\d\d\.\d+/g, "TIME"],
  [/Timer: \d+\.\d{6} seconds/g, "Timer: SECONDS"],
];

export function masked(text) {
  return VOLATILE.reduce((text, [pattern, mask]) => text.replace(pattern, mask), text);
}

/** `simplify` hides what differs from one run of an agent to the next. Returns our output. */
export async function assertSameAsC(commands, { flags = ["-ie"], files, simplify = (text) => text, ...options } = {}) {
  const runs = [];
  for (const program of [REFERENCE, BINARY]) {
    const { status, output, errors } = await dbpmda(commands, { program, flags, cwd: scratch(files), ...options });
    runs.push(simplify(masked(`${output}\n[stderr]\n${errors}\n[exit ${status}]`)).split("\n"));
  }
  const [expected, actual] = runs, at = expected.findIndex((line, index) => line !== actual[index]);
  const around = (lines) => lines.slice(Math.max(0, at - 3), at + 4);
  if (at >= 0) assert.deepEqual(around(actual), around(expected));
  assert.equal(actual.length, expected.length);
  return actual.join("\n");
}

/** The metrics at or below some names, by the agent's own account. */
export async function leavesOf(opening, names) {
  const { output } = await dbpmda([opening, `bench --count 1 ${names}`], { flags: ["--json"], isSplit: true });
  return JSON.parse(output.trim().split("\n").at(-1)).rows.map(({ name }) => name).filter((name) => !name.endsWith("*"))
    .sort();
}
