// Gathers what an agent that has ended, or stopped talking, left behind.
import type { Ending } from "../system/child.ts";
import type { AgentFile } from "./agent_file.ts";
import type { AgentLog } from "./agent_log.ts";
import type { CrashReporter } from "./crash_reporter.ts";
import type { ExitEvidence } from "./post_mortem.ts";
import { framesInReport, isFatalReport, withSourcePlaces } from "./sanitizer_report.ts";
import { framesOfFatalError } from "./script_errors.ts";
import { NO_STACK, stackFrom, stackOfFrames } from "./stack.ts";

export interface EndedAgent {
  name: string;
  pid: number | undefined;
  ending: Ending | undefined;
  log: AgentLog;
  file: AgentFile | undefined;
  reporter: CrashReporter | undefined;
}

export function gatherEvidence({ name, pid, ending, log, file, reporter }: EndedAgent): ExitEvidence {
  log.locate(pid, reporter?.logPath());
  const crash = reporter?.finalReport();
  const recent = log.recent();
  const sanitizerReport = withSourcePlaces(log.sanitizerReportIn(recent));
  const isBySanitizer = crash?.trigger === "sanitizer" || isFatalReport(sanitizerReport);
  const stack = crash ? stackFrom(crash, file) : NO_STACK;
  // A sanitizer that is linked statically ends the agent without calling the crash reporter.
  const sanitizerFrames = isBySanitizer ? framesInReport(sanitizerReport, file?.path ?? name) : [];
  const hasFailed = ending !== undefined && "status" in ending && ending.status !== 0;
  const loggedFrames = hasFailed && !isBySanitizer ? framesOfFatalError(recent) : sanitizerFrames;
  return {
    ending,
    ...stack.frames.length === 0 && loggedFrames.length > 0 ? stackOfFrames(loggedFrames) : stack,
    sanitizerReport,
    exception: hasFailed ? log.followExceptions(true)().findLast((each) => !each.isInBackground) : undefined,
    logPath: log.path,
    log: isBySanitizer && sanitizerReport.length > 0 ? sanitizerReport : log.tail(),
  };
}
