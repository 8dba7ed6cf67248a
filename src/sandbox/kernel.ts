// What this kernel can do about a change or a signal that goes round the sandbox's library.
import { bundledFile } from "../system/bundled.ts";
import { Child } from "../system/child.ts";

/** As in native/sandbox/supervisor/settings.h. The version of Landlock's ABI is added to its number. */
export const Backstop = { NONE: 0, REFUSING_FILTER: 1, FORWARDING_FILTER: 2, LANDLOCK: 3 } as const;
const LANDLOCK_TRUNCATION = Backstop.LANDLOCK + 3;
const LANDLOCK_SIGNALS = Backstop.LANDLOCK + 6;
const TRIAL_MS = 60_000;
const BYPASS = "a static program or a direct system call";

let strongest: number | undefined;

function tryBackstops(): number {
  const { path, descriptors } = bundledFile("dbpmda-supervisor");
  const unwanted = Deno.env.get("DBPMDA_CONFINE_WITHOUT") ?? "";
  const trial = new Child([path, "--backstop", unwanted], { inherited: descriptors });
  const ending = trial.ending(TRIAL_MS);
  trial.stop(0);
  return ending && "status" in ending ? ending.status : Backstop.NONE;
}

export function strongestBackstop(): number {
  return strongest ??= tryBackstops();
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
