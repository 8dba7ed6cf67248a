// The stack of an agent that still runs.
import { statusOf } from "../system/procfs.ts";
import type { AgentFile } from "./agent_file.ts";
import { NO_STACK, type Stack, stackFrom } from "./stack.ts";
import { lacksLibdw, runStackTool } from "./stack_tool.ts";
import { testimoniesIn, type Testimony } from "./testimony.ts";
import type { Subject, Witness } from "./witness.ts";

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

function threadFrom(testimony: Testimony, file: AgentFile | undefined): ThreadStack {
  return { id: Number(testimony.occasion), ...stackFrom(testimony, file) };
}

function traced(pid: number, file: AgentFile | undefined): LiveStack | undefined {
  const threads = testimoniesIn(runStackTool(["threads", String(pid)], TRACE_SECONDS))
    .map((testimony): ThreadStack => threadFrom(testimony, file));
  if (threads[0]?.id !== pid || threads[0].frames.length === 0) return undefined;
  const [{ id: _, ...main }, ...otherThreads] = threads;
  return { ...main, otherThreads };
}

function asked(witness: Witness, subject: Subject, file: AgentFile | undefined): LiveStack | undefined {
  let told = witness.ask(subject);
  for (let attempt = 1; subject.isScript && attempt < SCRIPT_ATTEMPTS; attempt++) {
    if (told[0]?.scriptFrames.length === 0) told = witness.ask(subject);
  }
  const [main, ...others] = told;
  return main && { ...stackFrom(main, file), otherThreads: others.map((other) => threadFrom(other, file)) };
}

/** Tracing sees every thread, and needs nothing of the agent. Only the witness can see a script's frames. */
export function stackOf(startedPid: number, witness: Witness | undefined, file: AgentFile | undefined): LiveStack {
  const subject = witness?.subject();
  const pid = subject?.pid ?? startedPid;
  // The signal would stop an agent that another debugger holds.
  const mayAsk = witness && subject && statusOf(pid, "TracerPid") === "0";
  const ask = (): LiveStack | undefined => mayAsk ? asked(witness, subject, file) : undefined;
  const stack = subject?.isScript ? ask() ?? traced(pid, file) : traced(pid, file) ?? ask();
  return stack ?? { ...NO_STACK, notes: [obstacleTo(pid)], otherThreads: [] };
}
