// This process: how it was started, who it runs as, and how it ends.
import { holdBundledFiles } from "./bundled.ts";
import { SystemError } from "./descriptors.ts";
import { cString, nativeFunctions } from "./native.ts";
import { statusOf } from "./procfs.ts";

const always = nativeFunctions({
  sys_take_handover: { parameters: [], result: "i32" },
  sys_exit_now: { parameters: ["i32"], result: "void" },
});
const rarely = nativeFunctions({
  sys_become_user: { parameters: ["buffer"], result: "i32" },
});

/** The first argument of another dbpmda that works for us. The work's name follows, and its queue's descriptor and size. */
export const WORKER_ARGUMENT = "--as-worker";

/** The same for one that relays between an agent and its servers. The descriptor on which the probe calls follows. */
export const RELAY_ARGUMENT = "--as-relay";

let launcher = -1;

/** Gives the environment back the form it had before the launcher. Call it before anything else. */
export function takeHandover(): void {
  launcher = always().sys_take_handover();
}

/** The command that starts another dbpmda. */
export function ownCommand(): string[] {
  if (launcher >= 0) return [`/proc/self/fd/${launcher}`];
  return [Deno.execPath(), "run", "--allow-all", Deno.mainModule];
}

/** Takes the user's identity, group and supplementary groups. */
export function becomeUser(name: string): void {
  holdBundledFiles();
  const status = rarely().sys_become_user(cString(name));
  if (status < 0) throw new SystemError(status);
}

/** Skips the runtime's shutdown and the C library's exit handlers. */
export function exitNow(status: number): void {
  always().sys_exit_now(status);
}

export function isUnderDebugger(): boolean {
  if (Deno.env.get("LD_PRELOAD")?.includes("vgpreload")) return true;
  return (statusOf("self", "TracerPid") ?? "0") !== "0";
}
