// Which agents the probe can get into.
import { CopyInputs } from "../inputs/copy_inputs.ts";
import { InputError } from "../probe/inputs/errors.ts";
import { STDIN } from "../system/descriptors.ts";
import { fileBehind } from "../system/files.ts";
import { childrenOf, hasMapped } from "../system/procfs.ts";
import { OpenError } from "../transports/failure.ts";
import type { Target } from "../transports/transport.ts";
import type { AgentRun } from "./agent_run.ts";
import { Copies } from "./copies.ts";
import type { LaunchSpec } from "./launch_spec.ts";

const NOT_OURS = "the probe cannot enter an agent on a socket, which dbpmda may not have started; use `open pipe`";
const OBSTACLES: Partial<Record<Target["kind"], string>> = {
  demo: "the demo agent is part of dbpmda, so the probe cannot enter it",
  replay: "a recording has no process, so the probe cannot enter it",
  unix: NOT_OURS,
  inet: NOT_OURS,
  ipv6: NOT_OURS,
};

export function requireStartable({ kind }: Target, advice: string = ""): void {
  if (OBSTACLES[kind]) throw new InputError(OBSTACLES[kind] + advice);
}

function descendantsOf(pid: number): number[] {
  return childrenOf(pid).flatMap((child: number): number[] => [child, ...descendantsOf(child)]);
}

/** One that has no use for PCP, and has left its stdin to another process. */
function isWrapper(pid: number): boolean {
  const sharesInput = (other: number): boolean => fileBehind(STDIN, other) === fileBehind(STDIN, pid);
  return descendantsOf(pid).some(sharesInput) && hasMapped(pid, "/libpcp") === false;
}

/** `entries` counts the processes that the probe got into as this one started. */
export function hasEntered(entries: number, pid: number | undefined): boolean {
  return entries > 1 || (entries === 1 && (pid === undefined || !isWrapper(pid)));
}

/** Nothing if the copy does not start. Throws an InputError if the probe does not get into it. */
export function startEntered(copies: Copies, inputs: CopyInputs): AgentRun | undefined {
  const { entries } = inputs.board;
  let run: AgentRun | undefined;
  try {
    run = copies.start({ inputs });
  } catch (error) {
    if (!(error instanceof OpenError)) throw error;
  }
  if (hasEntered(inputs.board.entries - entries, run?.agent.transport.pid)) return run;
  run?.[Symbol.dispose]();
  throw notEntered();
}

/** Tries it on a copy, and throws an InputError if the probe does not get in. */
export function requireEntry(spec: LaunchSpec): void {
  const inputs = new CopyInputs([]);
  try {
    startEntered(new Copies(spec), inputs)?.[Symbol.dispose]();
  } finally {
    inputs.close();
  }
}

export function notEntered(advice: string = ""): InputError {
  const causes = "it is linked statically, is set-user-ID, or loses LD_PRELOAD on the way";
  return new InputError(`the probe cannot enter this agent: ${causes}${advice}`);
}
