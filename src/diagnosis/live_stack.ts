// The stack of an agent that still runs.
import { isOurDescendant, statusOf } from "../system/procfs.ts";
import type { AgentFile } from "./agent_file.ts";
import { NO_STACK, type Stack, stackFrom } from "./stack.ts";
import { lacksLibdw, runStackTool } from "./stack_tool.ts";
import { type CrashReport, crashReportsIn } from "./crash_report.ts";
import type { CrashReporter, ReportingProcess } from "./crash_reporter.ts";

const TRACE_SECONDS = 3;
/** The copy of an interpreter that tells its frames fails if it was made at a bad moment. */
const SCRIPT_ATTEMPTS = 3;

export interface ThreadStack extends Stack {
  id: number;
}

/** That of the main thread. If none could be taken, `backtrace` is empty and `notes` says why. */
export interface LiveStack extends Stack {
  otherThreads: ThreadStack[];
}

function obstacleTo(pid: number): string {
  const tracer = statusOf(pid, "TracerPid") ?? "0";
  if (tracer !== "0") return `Another debugger (pid ${tracer}) holds the agent.`;
  if (statusOf(pid, "State") === "D") return "The agent is stuck inside the kernel, as on a dead disk or mount.";
  if (statusOf(pid, "State") === "Z") return "The agent has just ended.";
  if (lacksLibdw()) return "It takes elfutils' libdw (libdw1 or elfutils-libs), which is not installed.";
  return `This user may not trace process ${pid}.`;
}

function threadFrom(report: CrashReport, file: AgentFile | undefined): ThreadStack {
  return { id: Number(report.trigger), ...stackFrom(report, file) };
}

function traced(pid: number, file: AgentFile | undefined): LiveStack | undefined {
  const threads = crashReportsIn(runStackTool(["threads", String(pid)], TRACE_SECONDS))
    .map((report): ThreadStack => threadFrom(report, file));
  if (threads[0]?.id !== pid || threads[0].frames.length === 0) return undefined;
  const [{ id: _, ...main }, ...otherThreads] = threads;
  return { ...main, otherThreads };
}

function asked(reporter: CrashReporter, agent: ReportingProcess, file: AgentFile | undefined): LiveStack | undefined {
  let reports = reporter.requestStacks(agent);
  for (let attempt = 1; agent.isScript && attempt < SCRIPT_ATTEMPTS; attempt++) {
    if (reports[0]?.scriptFrames.length === 0) reports = reporter.requestStacks(agent);
  }
  const [main, ...others] = reports;
  return main && { ...stackFrom(main, file), otherThreads: others.map((other) => threadFrom(other, file)) };
}

/** Tracing sees every thread, and needs nothing of the agent. Only the crash reporter can see a script's frames. */
export function stackOf(
  startedPid: number,
  reporter: CrashReporter | undefined,
  file: AgentFile | undefined,
): LiveStack {
  const agent = reporter?.process();
  const pid = agent?.pid ?? startedPid;
  if (!isOurDescendant(pid)) {
    const note = `dbpmda traces only the processes that it has started; try \`gdb -p ${pid}\`.`;
    return { ...NO_STACK, notes: [note], otherThreads: [] };
  }
  // The signal would stop an agent that another debugger holds.
  const mayAsk = reporter && agent && statusOf(pid, "TracerPid") === "0";
  const ask = (): LiveStack | undefined => mayAsk ? asked(reporter, agent, file) : undefined;
  const stack = agent?.isScript ? ask() ?? traced(pid, file) : traced(pid, file) ?? ask();
  return stack ?? { ...NO_STACK, notes: [obstacleTo(pid)], otherThreads: [] };
}
