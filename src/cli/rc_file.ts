// .dbpmdarc. Its commands start programs, so it must not be something that another user could have planted.
import type { Session } from "../session/session.ts";
import { closeDescriptor, openForReading } from "../system/descriptors.ts";
import { errorText, statOf } from "../system/files.ts";
import { fileInput, type Input } from "./inputs.ts";

const RC_FILE = ".dbpmdarc";
const WORLD_WRITABLE = 0o002;

/** Checks the open descriptor, since the path may have been replaced after it was opened. */
function reasonToDistrust(fd: number, invokingUser: number | null): string | undefined {
  const info = Deno.statSync(`/proc/self/fd/${fd}`);
  const link = Deno.lstatSync(RC_FILE);
  if (!info.isFile) return "it is not a regular file";
  if (info.mode! & WORLD_WRITABLE) return "it is world-writable";
  const sudoUser = invokingUser === 0 ? Number(Deno.env.get("SUDO_UID") ?? 0) : 0;
  const trusted = [0, invokingUser, sudoUser, Deno.uid()];
  const stranger = [info.uid, link.uid].find((owner): boolean => !trusted.includes(owner));
  return stranger === undefined ? undefined : `it is owned by another user (uid ${stranger})`;
}

function openIfTrusted(invokingUser: number | null): number {
  const fd = openForReading(RC_FILE);
  const problem = reasonToDistrust(fd, invokingUser);
  if (!problem) return fd;
  closeDescriptor(fd);
  throw new Error(problem);
}

export function rcInput(session: Session, invokingUser: number | null): Input | undefined {
  let fd: number;
  try {
    if (!statOf(RC_FILE)) return undefined;
    fd = openIfTrusted(invokingUser);
  } catch (error) {
    return void session.out.errorLine(`Warning: skipping ${RC_FILE}: ${errorText(error)}`, "yellow");
  }
  const manner = { prompt: `${RC_FILE}> `, prompts: true, echoes: true };
  const input = fileInput({ kind: "rc", name: RC_FILE }, fd, manner, session);
  return {
    ...input,
    next(): string | undefined {
      const line = input.next();
      // The C tool leaves its last prompt in front of whatever comes next.
      if (line === undefined && session.audience.isOutspoken) session.out.line();
      return line;
    },
  };
}
