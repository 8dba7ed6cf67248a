// What this kernel can do about a change or a signal that goes round the sandbox's library.
import { runSupervisorTask } from "./supervisor_task.ts";

/** As in native/sandbox/supervisor/settings.h. The version of Landlock's ABI is added to its number. */
export const Backstop = { NONE: 0, REFUSING_FILTER: 1, FORWARDING_FILTER: 2, LANDLOCK: 3 } as const;
const LANDLOCK_TRUNCATION = Backstop.LANDLOCK + 3;
const LANDLOCK_SIGNALS = Backstop.LANDLOCK + 6;
const BYPASS = "a static program or a direct system call";

let strongest: number | undefined;

export function strongestBackstop(): number {
  return strongest ??= runSupervisorTask("--backstop", [Deno.env.get("DBPMDA_CONFINE_WITHOUT") ?? ""]) ?? Backstop.NONE;
}

/** valgrind writes files of its own by direct system calls, and gives up if they are refused. */
export function backstopFor(command: readonly string[]): number {
  const mustWrite = /(^|\/)valgrind$/.test(command[0]);
  return mustWrite && strongestBackstop() !== Backstop.FORWARDING_FILTER ? Backstop.NONE : strongestBackstop();
}

function landlockGaps(backstop: number): string[] {
  const gaps = ["change the mode, owner or times of a real file"];
  if (backstop < LANDLOCK_TRUNCATION) gaps.push("truncate one");
  if (backstop < LANDLOCK_SIGNALS) gaps.push("signal other processes");
  return [
    `This kernel has no seccomp filters, so in a copy of the agent ${BYPASS} can ${gaps.join(", and ")}.`,
    "Landlock stands in for them, and keeps a copy from reading /proc/PID/io, exe and fd of other processes.",
  ];
}

/** What is not confined, or works otherwise in a copy, with this backstop. */
export function gapsOf(backstop: number): string[] {
  if (backstop >= Backstop.LANDLOCK) return landlockGaps(backstop);
  if (backstop === Backstop.FORWARDING_FILTER) return [];
  if (backstop === Backstop.REFUSING_FILTER) {
    return [
      `This kernel cannot forward system calls (seccomp notification, Linux 5.9), so in a copy of the agent ${BYPASS} ` +
      "cannot write at all, and can still bind a Unix socket or signal a thread of another process.",
    ];
  }
  return [
    `This kernel has neither seccomp filters nor Landlock, so in a copy of the agent ${BYPASS} can change real ` +
    "files and signal other processes.",
  ];
}
