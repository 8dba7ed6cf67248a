// Works out how to open an agent from its name or its folder.
import { owningDomain } from "../../codec/identifiers.ts";
import { latin1 } from "../../codec/text.ts";
import type { Leaf } from "../../pmns/namespace.ts";
import { baseName, findOnPath, folderOf, isExecutable, namesIn, readPart, statOf } from "../../system/files.ts";
import { exportedFunctions } from "../../system/libc.ts";
import { readTextFile } from "../../system/text_file.ts";
import { conventionalName } from "../../transports/command_line.ts";
import { OpenError } from "../../transports/failure.ts";
import type { Target } from "../../transports/transport.ts";
import { domainMacros, namesFromFolder, namesFromScript } from "./agent_names.ts";

export interface Discovery {
  target: Target;
  domain: number | undefined;
  names: Leaf[];
}

const SCRIPTS = [
  { suffix: /\.py(thon)?$/, shebang: /python/, setting: "PCP_PYTHON_PROG", program: "python3" },
  { suffix: /\.(pl|perl)$/, shebang: /perl/, setting: "PCP_PERL_PROG", program: "perl" },
];

function fail(problem: string): never {
  throw new OpenError(`Error: ${problem}`);
}

function firstLineOf(path: string): string {
  return latin1(readPart(path, 0, 200)).split("\n")[0];
}

function languageOf(path: string): typeof SCRIPTS[number] | undefined {
  const shebang = /^#!.*/.exec(firstLineOf(path))?.[0] ?? "";
  return SCRIPTS.find((language): boolean => language.suffix.test(path) || language.shebang.test(shebang));
}

function configuredTarget([, domain, kind, ...rest]: string[]): Target | undefined {
  if (kind === "dso") return { kind: "dso", init: rest[0], path: inPmdasFolder(rest[1]), domain: Number(domain) };
  if (kind === "pipe") {
    const [program, ...args] = rest.slice(rest[1] === "notready" ? 2 : 1);
    return { kind: "pipe", command: [program.includes("/") ? program : findOnPath(program) ?? program, ...args] };
  }
  if (kind !== "socket") return undefined;
  const family = rest[0].toLowerCase();
  return family === "unix"
    ? { kind: "unix", path: rest[1] }
    : { kind: family === "ipv6" ? "ipv6" : "inet", port: Number(rest[1]) };
}

function inPmdasFolder(path: string): string {
  return path.startsWith("/") ? path : `${Deno.env.get("PCP_PMDAS_DIR")}/${path}`;
}

function fromPmcdConf(name: string): { target: Target; domain: number } | undefined {
  const path = Deno.env.get("PCP_PMCDCONF_PATH");
  if (!path || !statOf(path)?.isFile) return undefined;
  for (const line of readTextFile(path).replaceAll("\\\n", " ").split("\n")) {
    const words = (line.match(/"[^"]*"|#.*|\S+/g) ?? []).filter((word) => word[0] !== "#").map((word) =>
      word.replace(/^"|"$/g, "")
    );
    if (words[0] !== name || words.length < 5) continue;
    const target = configuredTarget(words.with(2, words[2].toLowerCase()));
    if (target) return { target, domain: Number(words[1]) };
  }
  return undefined;
}

function onlyOne(choices: string[], what: string, place: string): string {
  if (choices.length === 1) return choices[0];
  fail(
    `${place} has several ${what}; open one of them with open pipe or open dso:\n${
      choices.map((choice) => `    ${choice}`).join("\n")
    }`,
  );
}

/** Beside a file that is named as PCP names agents, the others are helpers. */
function preferConventional(paths: string[], agentName: string | undefined): string[] {
  const conventional = paths.filter((path: string): boolean => baseName(path).startsWith("pmda"));
  const namesakes = conventional.filter((path: string): boolean => conventionalName([path]) === agentName);
  return [namesakes, conventional].find(({ length }): boolean => length > 0) ?? paths;
}

function initFunctionOf(path: string): string {
  const inits = exportedFunctions(path).filter((name: string): boolean => /.init$/.test(name));
  const conventional = `${baseName(path).replace(/^pmda_?|\.so$/g, "")}_init`;
  if (inits.length === 0) {
    fail(`${path} exports no function named ${conventional}; name its init function with open dso`);
  }
  return inits.includes(conventional) ? conventional : onlyOne(inits, "init functions", path);
}

function scriptCommand(path: string): string[] {
  const { setting, program } = languageOf(path)!;
  const interpreter = Deno.env.get(setting) || program;
  return [
    interpreter.includes("/")
      ? interpreter
      : findOnPath(interpreter) ?? fail(`${path} needs ${interpreter}, which is not on the PATH`),
    path,
  ];
}

function fromFolder(folder: string, agentName: string | undefined): Discovery {
  const files = namesIn(folder).map((name: string): string => `${folder}/${name}`).filter((path) =>
    statOf(path)?.isFile
  );
  const isNative = (path: string): boolean => firstLineOf(path).startsWith("\x7fELF");
  const isLibrary = (path: string): boolean => /\.so(\.\d+)*$/.test(path);
  const isProgram = (path: string): boolean =>
    isExecutable(path) && !isLibrary(path) && !languageOf(path) &&
    (isNative(path) || (baseName(path).startsWith("pmda") && firstLineOf(path).startsWith("#!")));
  const [programs, libraries, scripts] = [isProgram, isLibrary, languageOf]
    .map((isOfKind): string[] => preferConventional(files.filter((path: string) => isOfKind(path)), agentName));
  if (programs.length + libraries.length + scripts.length === 0) {
    fail(`${folder} has no executable, DSO, or Python or Perl script; does the agent need building?`);
  }
  if (programs.length + libraries.length === 0) {
    const command = scriptCommand(onlyOne(scripts, "scripts", folder));
    const names = namesOfScript(command, folder);
    return { target: { kind: "pipe", command }, domain: names[0] && owningDomain(names[0].pmid), names };
  }
  const path = programs.length > 0 ? onlyOne(programs, "executables", folder) : onlyOne(libraries, "DSOs", folder);
  const names = namesFromFolder(folder);
  const [defined] = domainMacros(folder).values();
  const domain = defined !== undefined ? Number(defined) : names[0] && owningDomain(names[0].pmid);
  if (programs.length > 0) {
    return {
      target: { kind: "pipe", command: domain === undefined ? [path] : [path, "-d", String(domain)] },
      domain,
      names,
    };
  }
  if (domain === undefined) fail(`${folder} has no domain.h, pmns or root to give the domain of ${baseName(path)}`);
  return { target: { kind: "dso", path, init: initFunctionOf(path), domain }, domain, names };
}

/** The agent's own answer is the newer one; a pmns file beside it may be left from an old Install. */
function namesOfScript(command: string[], folder: string): Leaf[] {
  const asked = namesFromScript(command);
  return asked.length > 0 ? asked : namesFromFolder(folder);
}

/** `operand` is an agent's name, or a folder if it has a slash. */
export function discoverAgent(operand: string, hasNamesFor: (domain: number) => boolean): Discovery {
  const isName = !operand.includes("/") && !operand.startsWith(".");
  const pmdas = Deno.env.get("PCP_PMDAS_DIR");
  const folders = isName
    ? [...pmdas ? [`${pmdas}/${operand}`] : [], `./${operand}`]
    : [operand.replace(/(?<=.)\/+$/, "")];
  const folder = folders.find((path: string): boolean => statOf(path)?.isDirectory ?? false);
  const configured = isName ? fromPmcdConf(operand) : undefined;
  if (!configured) {
    return folder ? fromFolder(folder, isName ? operand : undefined) : fail(
      isName ? `no agent "${operand}" in pmcd.conf or at ${folders.join(" or ")}` : `${operand} is not a folder`,
    );
  }
  const { target, domain } = configured;
  if (hasNamesFor(domain)) return { target, domain, names: [] };
  const isScript = target.kind === "pipe" && target.command.slice(0, 2).some((word) => languageOf(word));
  const home = folder ?? folderOf(target.kind === "pipe" ? target.command[0] : "path" in target ? target.path : ".");
  return { target, domain, names: isScript ? namesOfScript(target.command, home) : namesFromFolder(home) };
}
