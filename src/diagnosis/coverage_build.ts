// Whether an agent counts its own coverage. Such a process writes its counts as it exits, and a kill would lose them.
import { childrenOf } from "../system/procfs.ts";
import { fileMentions } from "./agent_file.ts";

/** The variables that the runtimes of gcc and clang read. */
const RUNTIME_MARKS = ["GCOV_PREFIX", "LLVM_PROFILE_FILE"];
const MAPPED_CODE = /^\S+ r-xp \S+ \S+ \d+ +(\/.*)$/gm;
const INSTALLED =
  /^\/(usr\/)?(lib(64)?\/(?!.*\/pmdas\/)|s?bin\/)|\/((lib)?dbpmda|libpcp|libssl|libcrypto|python\d)[^/]*$/;

const answers = new WeakMap<object, boolean>();

function modulesOf(pid: number): string[] {
  try {
    return [...Deno.readTextFileSync(`/proc/${pid}/maps`).matchAll(MAPPED_CODE)].map(([, path]): string => path);
  } catch {
    return [];
  }
}

function hasCoverageRuntime(pid: number): boolean {
  const own = modulesOf(pid).filter((path: string): boolean => !INSTALLED.test(path));
  const isLinkedIn = own.some((path: string): boolean => fileMentions(path, RUNTIME_MARKS));
  return isLinkedIn || childrenOf(pid).some(hasCoverageRuntime);
}

/** `pid` is that of a running copy, or of its wrapper. Only the first call for each `target` looks at the process. */
export function isBuiltForCoverage(target: object, pid: number): boolean {
  if (!answers.has(target)) answers.set(target, hasCoverageRuntime(pid));
  return answers.get(target)!;
}
