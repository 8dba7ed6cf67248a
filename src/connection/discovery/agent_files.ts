// What kind of agent a file is, and which file of a folder is its agent.
import { latin1 } from "../../codec/text.ts";
import { baseName, findOnPath, isExecutable, namesIn, readPart, statOf } from "../../system/files.ts";
import { exportedFunctions } from "../../system/libc.ts";
import { conventionalName } from "../../transports/command_line.ts";
import { OpenError } from "../../transports/failure.ts";
import { isCompiled, isLaterBuild } from "./freshness.ts";

export type FileKind = "program" | "dso" | "script" | "module";

const SCRIPTS = [
  { suffix: /\.py(thon)?$/, shebang: /python/, setting: "PCP_PYTHON_PROG", program: "python3" },
  { suffix: /\.(pl|perl)$/, shebang: /perl/, setting: "PCP_PERL_PROG", program: "perl" },
];
const PLURALS: Record<FileKind, string> = { program: "executables", dso: "DSOs", script: "scripts", module: "scripts" };

export function fail(problem: string): never {
  throw new OpenError(`Error: ${problem}`);
}

function firstLineOf(path: string): string {
  return latin1(readPart(path, 0, 200)).split("\n")[0];
}

function languageOf(path: string): typeof SCRIPTS[number] | undefined {
  const shebang = /^#!.*/.exec(firstLineOf(path))?.[0] ?? "";
  return SCRIPTS.find((language): boolean => language.suffix.test(path) || language.shebang.test(shebang));
}

/** A script is Python or Perl, and a module JavaScript. */
export function kindOf(path: string): FileKind | undefined {
  if (/\.so(\.\d+)*$/.test(path)) return "dso";
  if (path.endsWith(".mjs")) return "module";
  if (languageOf(path)) return "script";
  return isExecutable(path) ? "program" : undefined;
}

/** Folders hold executables, such as Install, that are not agents. */
function kindInFolder(path: string): FileKind | undefined {
  const kind = statOf(path)?.isFile ? kindOf(path) : undefined;
  if (kind !== "program") return kind;
  const isAgentScript = baseName(path).startsWith("pmda") && firstLineOf(path).startsWith("#!");
  return isCompiled(path) || isAgentScript ? kind : undefined;
}

function onlyOne(choices: string[], what: string, place: string, remedy: string): string {
  if (choices.length === 1) return choices[0];
  fail([`${place} has several ${what}; ${remedy}:`, ...choices].join("\n    "));
}

/** Beside a file that is named as PCP names agents, the others are helpers. */
function preferConventional(paths: string[], agentName: string | undefined): string[] {
  const conventional = paths.filter((path: string): boolean => baseName(path).startsWith("pmda"));
  const namesakes = conventional.filter((path: string): boolean => conventionalName([path]) === agentName);
  return [namesakes, conventional].find(({ length }): boolean => length > 0) ?? paths;
}

/** Only a daemon takes arguments. */
export function agentFileIn(folder: string, agentName: string | undefined, hasArguments: boolean): string {
  const byKind = Map.groupBy(namesIn(folder).map((name: string): string => `${folder}/${name}`), kindInFolder);
  const candidates = (kind: FileKind): string[] => preferConventional(byKind.get(kind) ?? [], agentName);
  const kind = (["program", "dso", "script", "module"] as const).find((each): boolean => byKind.has(each)) ??
    fail(`${folder} has no executable, DSO, or Python or Perl script, and no .mjs; does the agent need building?`);
  const path = onlyOne(candidates(kind), PLURALS[kind], folder, "give one of them to open agent");
  if (kind !== "program" || hasArguments) return path;
  const twin = candidates("dso").find((dso: string): boolean => conventionalName([dso]) === conventionalName([path]));
  return twin && isLaterBuild(twin, path) ? twin : path;
}

export function initFunctionOf(path: string): string {
  const inits = exportedFunctions(path).filter((name: string): boolean => /.init$/.test(name));
  const conventional = `${baseName(path).replace(/^pmda_?|\.so$/g, "")}_init`;
  if (inits.length === 0) {
    fail(`${path} exports no function named ${conventional}; name its init function with open dso`);
  }
  return inits.includes(conventional) ? conventional : onlyOne(inits, "init functions", path, "name one with open dso");
}

export function scriptCommand(path: string): string[] {
  const { setting, program } = languageOf(path)!;
  const interpreter = Deno.env.get(setting) || program;
  if (interpreter.includes("/")) return [interpreter, path];
  return [findOnPath(interpreter) ?? fail(`${path} needs ${interpreter}, which is not on the PATH`), path];
}

export function moduleCommand(path: string): string[] {
  const node = findOnPath("node");
  if (node) return [node, path];
  return [findOnPath("deno") ?? fail(`${path} needs node or deno, and neither is on the PATH`), "run", "-A", path];
}
