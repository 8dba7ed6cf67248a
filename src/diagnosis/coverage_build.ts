// Whether an agent counts its own coverage. Such a process writes its counts as it exits, and a kill would lose them.
import { readWhole } from "../system/files.ts";
import { childrenOf } from "../system/procfs.ts";

/** The variables that the runtimes of gcc and clang read. Their names survive stripping. */
const RUNTIME_MARKS = ["GCOV_PREFIX", "LLVM_PROFILE_FILE"];
const MAPPED_CODE = /^\S+ r-xp \S+ \S+ \d+ +(\/.*)$/gm;
const INSTALLED =
  /^\/(usr\/)?(lib(64)?\/(?!.*\/pmdas\/)|s?bin\/)|\/((lib)?dbpmda|libpcp|libssl|libcrypto|python\d)[^/]*$/;
const LARGEST_MODULE_BYTES = 256 << 20;

const answers = new WeakMap<object, boolean>();

function contentOf(path: string, encoding: string): string {
  try {
    return new TextDecoder(encoding).decode(readWhole(path, LARGEST_MODULE_BYTES));
  } catch {
    return "";
  }
}

function hasRuntimeMark(module: string): boolean {
  const content = contentOf(module, "latin1");
  return RUNTIME_MARKS.some((mark: string): boolean => content.includes(mark));
}

function hasCoverageRuntime(pid: number): boolean {
  const modules = [...contentOf(`/proc/${pid}/maps`, "utf-8").matchAll(MAPPED_CODE)].map(([, path]): string => path);
  const own = modules.filter((path: string): boolean => !INSTALLED.test(path));
  return own.some(hasRuntimeMark) ||
    childrenOf(pid).some(hasCoverageRuntime);
}

/** `pid` is that of a running copy, or of its wrapper. Only the first call for each `target` looks at the process. */
export function isBuiltForCoverage(target: object, pid: number): boolean {
  if (!answers.has(target)) answers.set(target, hasCoverageRuntime(pid));
  return answers.get(target)!;
}
