// Works out how to open an agent from its name, its folder or its file.
import { owningDomain } from "../../codec/identifiers.ts";
import type { Leaf } from "../../pmns/namespace.ts";
import { baseName, folderOf, statOf } from "../../system/files.ts";
import { optionValue } from "../../transports/command_line.ts";
import type { Target } from "../../transports/transport.ts";
import { agentFileIn, fail, initFunctionOf, kindOf, moduleCommand, scriptCommand } from "./agent_files.ts";
import { domainMacros, namesFromFolder, namesFromScript } from "./agent_names.ts";
import { type ConfiguredAgent, fromPmcdConf } from "./pmcd_conf.ts";

export interface Discovery {
  target: Target;
  domain: number | undefined;
  names: Leaf[];
  /** Only the running agent can tell its names. */
  mustAskForNames?: boolean;
}

function domainOfNames([first]: Leaf[]): number | undefined {
  return first && owningDomain(first.pmid);
}

/** The agent's own answer is the newer one; a pmns file beside it may be left from an old Install. */
function namesOfScript(command: string[], folder: string): Leaf[] {
  const asked = namesFromScript(command);
  return asked.length > 0 ? asked : namesFromFolder(folder);
}

function interpreted(command: string[], names: Leaf[]): Discovery {
  return {
    target: { kind: "pipe", command },
    domain: domainOfNames(names),
    names,
    mustAskForNames: names.length === 0,
  };
}

function fromScript(path: string, args: string[]): Discovery {
  const command = [...scriptCommand(path), ...args];
  return interpreted(command, namesOfScript(command, folderOf(path)));
}

function fromModule(path: string, args: string[]): Discovery {
  return interpreted([...moduleCommand(path), ...args], namesFromFolder(folderOf(path)));
}

/** What the files beside a compiled agent say. */
function aboutBuild(path: string): Omit<Discovery, "target"> {
  const names = namesFromFolder(folderOf(path));
  const [defined] = domainMacros(folderOf(path)).values();
  return { names, domain: defined === undefined ? domainOfNames(names) : Number(defined) };
}

function fromProgram(path: string, args: string[]): Discovery {
  const found = aboutBuild(path);
  const needsDomain = found.domain !== undefined && optionValue(args, "d", "domain") === undefined;
  const command = [path, ...needsDomain ? ["-d", String(found.domain)] : [], ...args];
  return { ...found, target: { kind: "pipe", command } };
}

function fromDso(path: string, args: string[]): Discovery {
  if (args.length > 0) fail(`${path} is a DSO, which takes no arguments`);
  const found = aboutBuild(path);
  const domain = found.domain ??
    fail(`${folderOf(path)} has no domain.h, pmns or root to give the domain of ${baseName(path)}`);
  return { ...found, target: { kind: "dso", path, init: initFunctionOf(path), domain } };
}

function fromFile(path: string, args: string[]): Discovery {
  const kind = kindOf(path) ?? fail(`${path} is not an executable, a DSO, or a Python, Perl or .mjs script`);
  return { program: fromProgram, dso: fromDso, script: fromScript, module: fromModule }[kind](path, args);
}

function withArguments(target: Target, args: string[], name: string): Target {
  if (args.length === 0) return target;
  if (target.kind === "pipe") return { ...target, command: [...target.command, ...args] };
  if ("start" in target && target.start) return { ...target, start: [...target.start, ...args] };
  fail(`pmcd.conf has no command for ${name}, so it takes no arguments`);
}

function commandOf(target: Target): string[] {
  if (target.kind === "pipe") return target.command;
  return "start" in target ? target.start ?? [] : [];
}

function namesOfConfigured({ target }: ConfiguredAgent, folder: string | undefined): Leaf[] {
  const command = commandOf(target);
  const script = command.slice(0, 2).find((word: string): boolean => ["script", "module"].includes(kindOf(word) ?? ""));
  const home = folder ?? folderOf(script ?? command[0] ?? ("path" in target ? target.path : "."));
  return script && kindOf(script) === "script" ? namesOfScript(command, home) : namesFromFolder(home);
}

function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory ?? false;
}

function fromName(name: string, args: string[], hasNamesFor: (domain: number) => boolean): Discovery {
  const pmdas = Deno.env.get("PCP_PMDAS_DIR");
  const places = [...pmdas ? [`${pmdas}/${name}`] : [], `./${name}`];
  const folder = places.find(isFolder);
  const configured = fromPmcdConf(name);
  if (configured) {
    const { target, domain } = configured;
    const names = hasNamesFor(domain) ? [] : namesOfConfigured(configured, folder);
    return { target: withArguments(target, args, name), domain, names };
  }
  if (folder) return fromFile(agentFileIn(folder, name, args.length > 0), args);
  if (statOf(name)?.isFile) return fromFile(`./${name}`, args);
  fail(`no agent "${name}" in pmcd.conf or at ${places.join(" or ")}`);
}

/** The operand is an agent's name, or a path if it has a slash. `args` are for the agent. */
export function discoverAgent([operand, ...args]: string[], hasNamesFor: (domain: number) => boolean): Discovery {
  if (!operand.includes("/") && !operand.startsWith(".")) return fromName(operand, args, hasNamesFor);
  const path = operand.replace(/(?<=.)\/+$/, "");
  if (isFolder(path)) return fromFile(agentFileIn(path, undefined, args.length > 0), args);
  if (!statOf(path)?.isFile) fail(`${operand} is not a folder or a file`);
  return fromFile(path.includes("/") ? path : `./${path}`, args);
}
