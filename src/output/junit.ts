// The report that CI systems read.
import { escapeXml } from "./escape.ts";

export interface TestCase {
  suite: string;
  name: string;
  seconds: number;
  failure?: string;
  /** The reason. */
  skipped?: string;
  output?: string;
}

function attributes(values: Record<string, string | number>): string {
  return Object.entries(values).map(([name, value]): string => ` ${name}="${escapeXml(String(value))}"`).join("");
}

function body(text: string): string {
  return text.split("\n").map(escapeXml).join("\n");
}

function totals(cases: TestCase[]): Record<string, string | number> {
  return {
    tests: cases.length,
    failures: cases.filter(({ failure }): boolean => failure !== undefined).length,
    errors: 0,
    skipped: cases.filter(({ skipped }): boolean => skipped !== undefined).length,
    time: cases.reduce((sum: number, { seconds }): number => sum + seconds, 0).toFixed(3),
  };
}

function caseLines({ suite, name, seconds, failure, skipped, output }: TestCase): string[] {
  const start = `    <testcase${attributes({ classname: suite, name, time: seconds.toFixed(3) })}`;
  const children = [
    failure !== undefined && `<failure${attributes({ message: failure.split("\n")[0] })}>${body(failure)}</failure>`,
    skipped !== undefined && `<skipped${attributes({ message: skipped })}/>`,
    output && `<system-out>${body(output)}</system-out>`,
  ].filter(Boolean);
  return children.length > 0
    ? [`${start}>`, ...children.map((child) => `      ${child}`), "    </testcase>"]
    : [`${start}/>`];
}

/** CI systems keep only one of two cases with the same name in a suite. */
function withUniqueNames(cases: TestCase[]): TestCase[] {
  const counts = new Map<string, number>();
  return cases.map((each: TestCase): TestCase => {
    const key = `${each.suite}\n${each.name}`;
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    return count === 1 ? each : { ...each, name: `${each.name} (${count})` };
  });
}

export function junitReport(cases: TestCase[]): string {
  const suites = [...Map.groupBy(withUniqueNames(cases), ({ suite }): string => suite)].flatMap((
    [name, members],
  ): string[] => [
    `  <testsuite${attributes({ name, ...totals(members) })}>`,
    ...members.flatMap(caseLines),
    "  </testsuite>",
  ]);
  const root = `<testsuites${attributes({ name: "dbpmda", ...totals(cases) })}>`;
  return ['<?xml version="1.0" encoding="UTF-8"?>', root, ...suites, "</testsuites>", ""].join("\n");
}
