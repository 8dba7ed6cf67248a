// Finding and reading an agent's log.
import { bytesToText } from "../codec/text.ts";
import { baseName, readPart, statOf } from "../system/files.ts";

const TAIL_BYTES = 8192;
const TAIL_LINES = 10;
/** File times come from a coarser clock than ours. */
const CLOCK_SLACK_MS = 50;

/** The file that a running agent has put on its stderr, if that is not our own. */
export function openLogOf(pid: number): string | undefined {
  try {
    const path = Deno.readLinkSync(`/proc/${pid}/fd/2`);
    return path !== Deno.readLinkSync("/proc/self/fd/2") && statOf(path)?.isFile ? path : undefined;
  } catch {
    return undefined;
  }
}

/** The value of an option that PCP's agents share, in any of its spellings. */
export function optionValue(command: readonly string[], letter: string, longName: string): string | undefined {
  for (const [index, word] of command.entries()) {
    if (word === `-${letter}` || word === `--${longName}`) return command[index + 1];
    if (word.startsWith(`--${longName}=`)) return word.slice(longName.length + 3);
    if (word.startsWith(`-${letter}`)) return word.slice(2);
  }
  return undefined;
}

/** By convention an agent named NAME is the program or script pmdaNAME. */
export function conventionalName(command: readonly string[]): string {
  const file = command.map(baseName).find((word: string): boolean => word.startsWith("pmda")) ?? baseName(command[0]);
  return file.replace(/^pmda_?/, "").replace(/\..*/, "");
}

/** For an agent that went before we could look: the log that it was given, or that its name suggests. */
export function likelyLogOf(command: readonly string[], startedAt: number): string | undefined {
  return [optionValue(command, "l", "log"), `${conventionalName(command)}.log`].find((path): boolean =>
    path !== undefined && (statOf(path)?.mtime?.getTime() ?? 0) >= startedAt - CLOCK_SLACK_MS
  );
}

export function tailOf(path: string): string[] {
  return bytesToText(readPart(path, -TAIL_BYTES, TAIL_BYTES)).split("\n").filter(Boolean).slice(-TAIL_LINES);
}
