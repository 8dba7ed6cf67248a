// Which file of a folder is its agent.
import { baseName } from "../../system/files.ts";
import { conventionalName } from "../../transports/command_line.ts";
import {
  callsAgentApi,
  contentOf,
  type FileKind,
  firstLineOf,
  isConventional,
  kindOf,
  languageOf,
  onlyOne,
} from "./agent_files.ts";
import { AgentFolder, BUILD_FOLDERS, fail, filesIn, isFolder } from "./agent_folder.ts";
import { isCompiled } from "./freshness.ts";
import type { InstallScript } from "./install_script.ts";

const PLURALS: Record<FileKind, string> = { program: "executables", dso: "DSOs", script: "scripts", module: "scripts" };
const C_SOURCE = /\.(c|cc|cpp|cxx)$/;
const C_API = /\bpmda(Daemon|DSO|Init|Main)\s*\(/;

export interface Candidate {
  path: string;
  kind: FileKind;
  /** Whether its name or its calls mark it as an agent. */
  isEvident: boolean;
}

/** Folders hold executables, such as Install, that are not agents. */
function candidateAt(path: string): Candidate[] {
  const kind = kindOf(path);
  if (kind === undefined) return [];
  const isWrapper = (): boolean => isConventional(path) && firstLineOf(path).startsWith("#!");
  if (kind === "program" && !isCompiled(path) && !isWrapper()) return [];
  return [{ path, kind, isEvident: isConventional(path) || callsAgentApi(path, kind) }];
}

function isBuilt({ kind, path }: Candidate): boolean {
  return kind === "dso" || (kind === "program" && isCompiled(path));
}

function buildFoldersOf(folder: string): string[] {
  return BUILD_FOLDERS.map((name: string): string => `${folder}/${name}`).filter(isFolder);
}

/** The folder's own, and the evident builds in the first of its build folders to have any. */
export function candidatesIn(folder: string): Candidate[] {
  const own = filesIn(folder).flatMap(candidateAt);
  const isBuiltAgent = (candidate: Candidate): boolean => candidate.isEvident && isBuilt(candidate);
  if (own.some(isBuiltAgent)) return own;
  const inner = buildFoldersOf(folder).map((each) => filesIn(each).flatMap(candidateAt).filter(isBuiltAgent));
  return [...own, ...inner.find(({ length }): boolean => length > 0) ?? []];
}

/** Whether the folder has the source of an agent in C or C++, as opposed to that of a script's helper. */
export function hasCompiledSource(folder: string, install: InstallScript | undefined): boolean {
  const { daemon = true, dso = false, python = false, perl = false } = install?.offers ?? {};
  if (!daemon && !dso) return false;
  const sources = [folder, ...buildFoldersOf(folder)].flatMap(filesIn).filter((path): boolean => C_SOURCE.test(path));
  if (install && !python && !perl && sources.length > 0) return true;
  return sources.some((path: string): boolean => C_API.test(contentOf(path)));
}

export function isOffered({ kind, path }: Candidate, install: InstallScript | undefined): boolean {
  const { offers = {} } = install ?? {};
  if (kind === "script") return offers[languageOf(path)!.name] !== false;
  return offers[kind === "dso" ? "dso" : "daemon"] !== false || kind === "module";
}

/** Keeps those that pass, unless none does. */
function preferring(candidates: Candidate[], test: (candidate: Candidate) => boolean): Candidate[] {
  return candidates.some(test) ? candidates.filter(test) : candidates;
}

/** Beside a file that the Install script names, or that is named as PCP names agents, the others are helpers. */
function likeliest(candidates: Candidate[], name: string, install: InstallScript | undefined): Candidate[] {
  const tests: ((candidate: Candidate) => boolean)[] = [
    ({ path }) => install?.agentFiles.includes(baseName(path)) ?? false,
    ({ path }) => isConventional(path),
    ({ path }) => conventionalName([path]) === name,
    ({ path, kind }) => kind === "script" && languageOf(path)!.name === "python" && install?.offers.python === true,
  ];
  return tests.reduce(preferring, candidates);
}

/** The daemon if there is one. `knownName` is the one that the user gave. */
export function agentFileIn(folder: string, knownName?: string): string {
  const all = candidatesIn(folder);
  const agentFolder = new AgentFolder(folder);
  const { install } = agentFolder;
  const evident = preferring(all, ({ isEvident }): boolean => isEvident);
  const candidates = preferring(evident, (candidate: Candidate): boolean => isOffered(candidate, install));
  const isPlausibleBuild = (candidate: Candidate): boolean =>
    candidate.isEvident
      ? isBuilt(candidate) || (candidate.kind === "program" && !baseName(candidate.path).includes("."))
      : isBuilt(candidate) && contentOf(candidate.path).includes("pmda");
  if (!candidates.some(isPlausibleBuild) && hasCompiledSource(folder, install)) {
    fail(`${folder} has the source of a C agent, but no executable or DSO of it; the agent needs building first`);
  }
  const byKind = Map.groupBy(candidates, ({ kind }): FileKind => kind);
  const kind = (["program", "dso", "script", "module"] as const).find((each): boolean => byKind.has(each)) ??
    fail(`${folder} has no executable, DSO, or Python or Perl script, and no .mjs; does the agent need building?`);
  const paths = likeliest(byKind.get(kind)!, install?.name ?? knownName ?? "", install).map(({ path }): string => path);
  return onlyOne(paths, PLURALS[kind], folder, "give one of them to open agent");
}

/** The same agent's build of the other kind: a daemon's DSO, or a DSO's daemon. */
export function twinOf(path: string, folder: AgentFolder): string | undefined {
  const wanted = kindOf(path) === "dso" ? "program" : "dso";
  const names = [conventionalName([path]), folder.install?.name];
  const isTwin = (candidate: Candidate): boolean =>
    candidate.kind === wanted && isOffered(candidate, folder.install) &&
    (names.includes(conventionalName([candidate.path])) ||
      folder.install?.agentFiles.includes(baseName(candidate.path)) === true);
  const builds = filesIn(folder.folders[0]).filter((file): boolean => kindOf(file) === wanted);
  return builds.flatMap(candidateAt).find(isTwin)?.path;
}
