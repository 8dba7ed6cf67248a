// Whether a build is the one that the user means to try.
import { latin1 } from "../../codec/text.ts";
import { baseName, folderOf, namesIn, readPart, statOf } from "../../system/files.ts";
import type { Target } from "../../transports/transport.ts";

const SOURCE = /^[^.].*\.(c|h|cc|cpp|cxx|hh|hpp|l|y|rs|go)$/;
/** One run of make writes the daemon and the DSO moments apart. */
const SAME_BUILD_MS = 1000;
/** An installer copies sources and builds in any order. */
const SAME_INSTALL_MS = 60_000;

export function isCompiled(path: string): boolean {
  return latin1(readPart(path, 0, 4)) === "\x7fELF";
}

function changedAt(path: string): number {
  return statOf(path)?.mtime?.getTime() ?? 0;
}

function sourcesBeside(build: string): string[] {
  const folder = folderOf(build);
  return namesIn(folder).filter((name: string): boolean => SOURCE.test(name)).map((name) => `${folder}/${name}`);
}

export function isLaterBuild(build: string, other: string): boolean {
  const [early, late] = [other, build].map(changedAt);
  if (late - early > SAME_BUILD_MS) return true;
  return !isInstalled(build) && sourcesBeside(build).map(changedAt).some((time) => time > early && time <= late);
}

function isInstalled(build: string): boolean {
  return build.startsWith(`${Deno.env.get("PCP_PMDAS_DIR")}/`);
}

/** Nothing unless a source file beside the build has changed since. */
export function stalenessWarning(target: Target): string | undefined {
  if (target.kind !== "pipe" && target.kind !== "dso") return undefined;
  const build = target.kind === "pipe" ? target.command[0] : target.path;
  if (!isCompiled(build)) return undefined;
  const limit = changedAt(build) + (isInstalled(build) ? SAME_INSTALL_MS : 0);
  const newer = sourcesBeside(build).filter((source: string): boolean => changedAt(source) > limit);
  if (newer.length === 0) return undefined;
  const [newest] = newer.sort((a, b): number => changedAt(b) - changedAt(a));
  return `${newest} is newer than ${baseName(build)}; does the agent need building again?`;
}
