// What /proc tells of a process. One that has ended, or is another user's, may tell nothing.
import { bytesToText } from "../codec/text.ts";
import { namesIn } from "./files.ts";

type Process = number | "self" | undefined;

function textOf(pid: Process, name: string): string | undefined {
  try {
    return bytesToText(Deno.readFileSync(`/proc/${pid}/${name}`));
  } catch {
    return undefined;
  }
}

/** The first word of a line of its status, such as VmRSS. */
export function statusOf(pid: Process, field: string): string | undefined {
  return new RegExp(`^${field}:\\s*(\\S+)`, "m").exec(textOf(pid, "status") ?? "")?.[1];
}

/** Whether it has mapped a file whose path holds this text; nothing if that cannot be seen. */
export function hasMapped(pid: Process, partOfPath: string): boolean | undefined {
  return textOf(pid, "maps")?.includes(partOfPath);
}

/** With those that have ended and were not waited for. The kernel lists each under the thread that started it. */
export function childrenOf(pid: Process): number[] {
  const listings = namesIn(`/proc/${pid}/task`).map((thread: string) => textOf(pid, `task/${thread}/children`));
  return listings.join(" ").match(/\d+/g)?.map(Number) ?? [];
}

/** Whether this process started it, or started one of its ancestors. No other process may be traced or signalled. */
export function isOurDescendant(pid: number): boolean {
  if (!Number.isInteger(pid)) return false;
  for (let ancestor = pid; ancestor > 1;) {
    ancestor = Number(statusOf(ancestor, "PPid") ?? 0);
    if (ancestor === Deno.pid) return true;
  }
  return false;
}

/** The lines of /proc/self/mounts. */
export function mountTable(): string[] {
  return textOf("self", "mounts")?.split("\n") ?? [];
}

export function descriptorsOf(pid: Process): string[] {
  return namesIn(`/proc/${pid}/fd`);
}

/** A path, or a kind such as "pipe". */
export function fileOpenAs(pid: Process, fd: number | string): string | undefined {
  try {
    return Deno.readLinkSync(`/proc/${pid}/fd/${fd}`).replace(/:\[\d+\]$/, "");
  } catch {
    return undefined;
  }
}

/** Whether one of its threads is running, or waits only for a processor or a disk. */
export function isComputing(pid: Process): boolean {
  const isBusy = (thread: string): boolean => /\) [RD] [^)]*$/.test(textOf(pid, `task/${thread}/stat`) ?? "");
  return namesIn(`/proc/${pid}/task`).some(isBusy);
}
