// What a request that succeeds may show besides its reply. Each of these is a warning.
import type { ValueSet } from "../codec/pdu.ts";
import type { AgentRun } from "../harness/agent_run.ts";
import { refusalText } from "../harness/error_codes.ts";
import type { Reply } from "../harness/readiness.ts";
import { indomSubject, type Request } from "../harness/requests.ts";
import { ownFrames, placeText } from "../harness/symptoms/places.ts";
import { quote } from "../output/escape.ts";
import type { Reporting } from "./reporting.ts";

/** libpcp_pmda logs this for any script that has no label callback. */
const LIBRARY_LINE = /\bDebug: pmdaLabel: /;

function hasErrors({ call }: Request, { answer, code }: Reply<unknown>): boolean {
  return code !== undefined || (call.method === "fetch" && (answer as ValueSet[]).some(({ error }) => error));
}

export function hasSucceededAndLogged(request: Request, reply: Reply<unknown>): boolean {
  return reply.log.some((line: string): boolean => !LIBRARY_LINE.test(line)) && !reply.symptom &&
    !request.isForUnknown && !request.isGuess &&
    !hasErrors(request, reply);
}

/** The same for lines that one statement has logged. */
export function gistOfLog(log: string[]): string {
  return log.at(-1)!.replace(/^\[.*?\]/, "").replace(/\d+|"[^"]*"|\S+\.\w\S*/g, "");
}

/** Those that libpcp_pmda's cache has refused since the last call. */
export function reportRefusedNames(reporting: Reporting, run: AgentRun): void {
  for (const { indom, name, code, site } of run.probe?.takeRefusedNames() ?? []) {
    const [stack] = run.probe!.stacksOf([site]);
    const where = ownFrames(stack).length > 0 ? placeText(stack) : "";
    const seen = `the cache gave ${refusalText(code)} for ${quote(name)}${where && ` in ${where}`}`;
    const subject = indomSubject(indom);
    reporting.reportByCheck({
      rule: "instance-refused",
      subject,
      request: "instance",
      seen,
      where,
      cause: `refused in ${indom}`,
    }, subject);
  }
}
