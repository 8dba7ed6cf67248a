// One cause, as a block of text: a sentence in a plain run, and short labelled lines at a terminal.
import type { Finding } from "../../findings/finding.ts";
import type { Untested } from "../../harness/untested.ts";
import { plural, singleLine } from "../../output/escape.ts";
import { wrapAdvice } from "../../output/layout.ts";
import type { Output } from "../../output/output.ts";
import { STDOUT } from "../../system/descriptors.ts";
import { listText } from "../../system/lists.ts";
import { terminalColumns } from "../../system/terminal.ts";

const FOLDED_SUBJECTS = 5;
const SHOWN_LOG_LINES = 24;
const LABEL_WIDTH = "Required: ".length;
/** A clause, with any semicolons that stand in its quotations. */
const CLAUSE = /(?:"(?:[^"\\]|\\.)*"|[^;])+/g;

function printList(heading: string, lines: string[], out: Output): void {
  if (lines.length > 0) {
    out.line([`    ${heading}:`, ...lines.map((line) => `        ${singleLine(line)}`)].join("\n"), "dim");
  }
}

function printLabelled(label: string, texts: string[], out: Output): void {
  const columns = terminalColumns(STDOUT) - LABEL_WIDTH - 4;
  const lines = texts.flatMap((text: string): string[] => wrapAdvice(singleLine(text), columns));
  for (const [index, line] of lines.entries()) {
    out.write(`    ${(index === 0 ? `${label}:` : "").padEnd(LABEL_WIDTH)}`, "dim");
    out.line(line);
  }
}

/** The clauses of what was seen, without the frames, and the frames by themselves. */
export function layoutOf({ seen, where }: Finding): { seen: string[]; where: string[] } {
  const [before, ...after] = where ? seen.split(` in ${where}`) : [seen];
  const verb = after.length > 0 ? /, (allocated|opened)$/.exec(before) : null;
  const rest = before.slice(0, verb?.index) + after.join(` in ${where}`);
  const [first, ...callers] = where?.split(" < ") ?? [];
  return {
    seen: (rest.match(CLAUSE) ?? []).map((clause: string): string => clause.trim()),
    where: first ? [verb ? `${verb[1]} in ${first}` : first, ...callers.map((frame) => `called by ${frame}`)] : [],
  };
}

/** Findings with one cause. */
export function printCause([first, ...repeats]: Finding[], out: Output): void {
  out.write(first.severity, first.severity === "error" ? "red" : "yellow");
  out.line(` [${first.rule}] ${singleLine(first.subject)}`);
  const subjects = repeats.slice(0, FOLDED_SUBJECTS).map(({ rule, subject }): string =>
    `${singleLine(subject)}${rule === first.rule ? "" : ` [${rule}]`}`
  );
  const more = `${repeats.length} more: ${subjects.join(", ")}${repeats.length > FOLDED_SUBJECTS ? ", ..." : ""}`;
  if (out.isTerminal) {
    const { seen, where } = layoutOf(first);
    printLabelled("Required", [first.required], out);
    printLabelled("Seen", seen, out);
    printLabelled("Where", where, out);
    printLabelled("Also", repeats.length > 0 ? [more] : [], out);
  } else {
    out.line(`    ${singleLine(first.message)}`);
    if (repeats.length > 0) out.line(`    ${more}`);
  }
  // The message quotes the gist of any other log.
  const hasTellingLog = first.rule === "traceback" || first.rule === "sanitizer";
  printList("Log", hasTellingLog ? first.log?.slice(0, SHOWN_LOG_LINES) ?? [] : [], out);
  printList("To reproduce", first.reproduce, out);
}

const NOUNS: Record<Untested["kind"], string> = {
  metrics: "metric",
  sources: "source",
  servers: "server",
  calls: "call",
  rules: "rule",
};
const NAMED_UNTESTED = 3;

export function printUntested(gaps: Untested[], out: Output): void {
  const columns = out.isTerminal ? terminalColumns(STDOUT) - 8 : Infinity;
  if (gaps.length > 0) out.line("Not tested:");
  for (const { kind, names, reason, advice } of gaps) {
    const gap = singleLine(`${plural(names.length, NOUNS[kind])} (${listText(names, NAMED_UNTESTED)}): ${reason}`);
    wrapAdvice(gap, columns).forEach((line, index): void => out.line(`${index === 0 ? "" : "  "}    ${line}`));
    for (const line of wrapAdvice(advice, columns)) out.line(`        ${line}`, "dim");
  }
}
