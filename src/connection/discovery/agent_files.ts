// What kind of agent a file is, and how it is run.
import { latin1 } from "../../codec/text.ts";
import { needsOf } from "../../system/elf.ts";
import { baseName, findOnPath, isExecutable, readPart, statOf } from "../../system/files.ts";
import { exportedFunctions } from "../../system/libc.ts";
import { fail } from "./agent_folder.ts";

export type FileKind = "program" | "dso" | "script" | "module";

const SCRIPTS = [
  { name: "python", suffix: /\.py(thon)?$/, setting: "PCP_PYTHON_PROG", program: "python3" },
  { name: "perl", suffix: /\.(pl|perl)$/, setting: "PCP_PERL_PROG", program: "perl" },
] as const;
const SCRIPT_API = /\bpcp\.pmda\b|\bfrom pcp import .*\bpmda\b|PCP::PMDA|\bdefineAgent\b/;
const SCRIPT_MAIN_LOOP = /(\.|->)run\b|\bserve\(/;
const EXAMINED_BYTES = 4 << 20;

/** The start of a file, with a character for each byte. */
export function contentOf(path: string): string {
  return latin1(readPart(path, 0, Math.min(EXAMINED_BYTES, statOf(path)?.size ?? 0)));
}

export function firstLineOf(path: string): string {
  return latin1(readPart(path, 0, 200)).split("\n")[0];
}

export function languageOf(path: string): typeof SCRIPTS[number] | undefined {
  const shebang = /^#!.*/.exec(firstLineOf(path))?.[0] ?? "";
  return SCRIPTS.find((language): boolean => language.suffix.test(path) || shebang.includes(language.name));
}

/** A script is Python or Perl, and a module JavaScript. */
export function kindOf(path: string): FileKind | undefined {
  if (/\.so(\.\d+)*$/.test(path)) return "dso";
  if (path.endsWith(".mjs")) return "module";
  if (languageOf(path)) return "script";
  return isExecutable(path) ? "program" : undefined;
}

/** Whether its name is of the form that PCP gives agents. */
export function isConventional(path: string): boolean {
  return /^pmda_?[^._]/.test(baseName(path));
}

/** Whether it makes the calls that only an agent does. */
export function callsAgentApi(path: string, kind: FileKind): boolean {
  if (kind === "dso") return needsOf(path)?.imports("pmdaDSO") ?? false;
  if (kind === "program") return needsOf(path)?.imports("pmdaDaemon") ?? false;
  const source = contentOf(path);
  return SCRIPT_API.test(source) && SCRIPT_MAIN_LOOP.test(source);
}

export function onlyOne(choices: string[], what: string, place: string, remedy: string): string {
  if (choices.length === 1) return choices[0];
  fail([`${place} has several ${what}; ${remedy}:`, ...choices].join("\n    "));
}

/** `declared` is the one that the Install script names. */
export function initFunctionOf(path: string, declared?: string): string {
  const exported = exportedFunctions(path);
  if (declared !== undefined && exported.includes(declared)) return declared;
  const inits = exported.filter((name: string): boolean => /.init$/.test(name));
  const conventional = `${baseName(path).replace(/^pmda_?|\.so$/g, "")}_init`;
  if (inits.length === 0) {
    fail(`${path} exports no function named ${conventional}; name its init function with open dso`);
  }
  return inits.includes(conventional) ? conventional : onlyOne(inits, "init functions", path, "name one with open dso");
}

export function scriptCommand(path: string, environment: Record<string, string>): string[] {
  const { setting, program } = languageOf(path)!;
  const interpreter = environment[setting] || Deno.env.get(setting) || program;
  if (interpreter.includes("/")) return [interpreter, path];
  return [findOnPath(interpreter) ?? fail(`${path} needs ${interpreter}, which is not on the PATH`), path];
}

export function moduleCommand(path: string): string[] {
  const node = findOnPath("node");
  if (node) return [node, path];
  return [findOnPath("deno") ?? fail(`${path} needs node or deno, and neither is on the PATH`), "run", "-A", path];
}
