// Tells an agent that lacks something on this machine from one that is broken.
import type { Finding } from "../findings/finding.ts";

import { quote } from "../output/escape.ts";

/** What Python and Perl say of a mistake in the program, wherever it runs. */
const MISTAKE = new RegExp(
  [
    /^(Syntax|Indentation|Tab|Name|UnboundLocal|Type|Attribute|ZeroDivision|Recursion)Error\b/,
    /^(syntax error|Global symbol|Missing right curly|Unmatched right|Bareword|Illegal (division|modulus))\b/,
    /^(Can't (use|call method|locate object|find string terminator)|Not an? \w+ reference|Undefined subroutine)\b/,
  ].map(({ source }): string => source).join("|"),
);
const LACK = /^(ModuleNotFound|Import)Error: .*|Can't locate \S+ in @INC|error while loading shared libraries: .*/;

/** libpcp_pmda logs this, and ends the daemon at its first request. */
const INIT_REFUSAL = "PMDA Initialisation Failed";

export function isExitAtStart({ rule, request }: Finding): boolean {
  return rule === "exit" && request === "open";
}

/** Why the agent did not start, unless this is another kind of finding or the agent's own fault. */
export function refusalIn(finding: Finding): string | undefined {
  const { rule, log = [], seen } = finding;
  if (rule === "exit" && log.some((line: string): boolean => line.includes(INIT_REFUSAL))) {
    return `its init function gave up; its log says ${quote(INIT_REFUSAL)}`;
  }
  // A driver may be loaded only for the first request.
  const lack = rule === "exit" ? log.map((line: string) => LACK.exec(line)?.[0]).findLast(Boolean) : undefined;
  if (lack || !isExitAtStart(finding)) return lack;
  return log.some((line: string): boolean => MISTAKE.test(line)) ? undefined : seen.replace(/^as it started /, "");
}
