// Requests that got no usable reply.
import type { Connection } from "../../connection/connection.ts";
import { causeOfEnd, type Circumstances } from "../../diagnosis/post_mortem.ts";
import { isFatalReport } from "../../diagnosis/sanitizer_report.ts";
import type { Frame } from "../../diagnosis/symbols.ts";
import type { AgentFailure } from "../../transports/failure.ts";
import { safeSecondsOf } from "../watchdog.ts";
import { logQuotation, sanitizerHeadline, symptomOfException, symptomOfSanitizerWarning } from "./log.ts";
import { inPlace, placeKey, placeText } from "./places.ts";
import type { Symptom } from "./symptom.ts";

const SANITIZED_CRASH = /Sanitizer: (SEGV|BUS|FPE|ILL|ABRT|stack-overflow)/;

/** A traceback that ended a Perl agent's start. Any other `die` there is the author's refusal. */
const PERL_ERROR =
  /^(Illegal (division|modulus)|Can't (use|call method|locate object|take)|Not an? \w+ reference|Modification of|Undefined subroutine|Malformed UTF-8).* line \d+/;

function located(rule: string, frames: Frame[]): Pick<Symptom, "rule" | "place" | "where" | "cause"> {
  const place = placeKey(frames) || undefined;
  return { rule, place, where: placeText(frames), cause: place && `${rule} ${place}` };
}

/** `lastLines` are those that the agent logged during its last request. Without any, the end of its log is quoted. */
export function symptomOfDeath({ evidence }: Circumstances, lastLines: string[] = []): Symptom {
  const { ending, backtrace, frames, sanitizerReport, exception } = evidence;
  const end = `the agent ${causeOfEnd(evidence)}`;
  if (isFatalReport(sanitizerReport)) {
    const rule = SANITIZED_CRASH.test(sanitizerReport[0]) ? "crash" : "sanitizer";
    const seen = `${end} after ${sanitizerHeadline(sanitizerReport)}${inPlace(frames)}`;
    return { ...located(rule, frames), seen, log: sanitizerReport, backtrace };
  }
  const rule = ending && "signal" in ending ? "crash" : "exit";
  const log = lastLines.length > 0 ? lastLines : evidence.log;
  return {
    ...located(rule, frames),
    seen: `${end}${inPlace(frames)}${logQuotation(log, log === lastLines ? "says" : "ends with")}`,
    log,
    backtrace,
    logged: exception ? symptomOfException(exception, log) : symptomOfSanitizerWarning(sanitizerReport),
  };
}

/** Nothing if the agent only refused to start, which is its right when its input is bad. */
export function symptomOfFailedStart(symptom: Symptom): Symptom | undefined {
  if (symptom.rule !== "exit") return symptom;
  const { log = [] } = symptom;
  const isPerlError = log.some((line: string): boolean => PERL_ERROR.test(line));
  return symptom.logged ?? (isPerlError ? symptom : undefined);
}

function symptomOfHang(failure: AgentFailure, agent: Connection, log: string[]): Symptom {
  const { frames = [], backtrace } = agent.where() ?? {};
  // A loop is caught at any of its lines.
  const cause = `hang ${placeKey(frames).split(" ")[0]}`;
  const seen = `it ${failure.message}${inPlace(frames)}`;
  return { ...located("hang", frames), seen, cause, backtrace, log, safeSeconds: safeSecondsOf(failure) };
}

export function symptomOf(failure: AgentFailure, agent: Connection, log: string[]): Symptom {
  if (failure.kind === "timeout") return symptomOfHang(failure, agent, log);
  if (!failure.isAgentGone) return { rule: "bad-reply", seen: failure.message, log };
  return agent.death ? symptomOfDeath(agent.death, log) : { rule: "exit", seen: failure.message, log };
}
