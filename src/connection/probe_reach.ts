// Which agents the probe can get into.
import { InputError } from "../probe/inputs/errors.ts";
import { STDIN } from "../system/descriptors.ts";
import { fileBehind } from "../system/files.ts";
import { childrenOf, hasMapped } from "../system/procfs.ts";
import type { Target } from "../transports/transport.ts";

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

export function notEntered(advice: string = ""): InputError {
  const causes = "it is linked statically, is set-user-ID, or loses LD_PRELOAD on the way";
  return new InputError(`the probe cannot enter this agent: ${causes}${advice}`);
}
