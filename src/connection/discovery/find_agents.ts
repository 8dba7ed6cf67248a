// Finds every agent of a tree, or of the installation. Nothing is run.
import { needsOf } from "../../system/elf.ts";
import { baseName, folderOf, namesIn } from "../../system/files.ts";
import { conventionalName } from "../../transports/command_line.ts";
import { OpenError } from "../../transports/failure.ts";
import { callsAgentApi, contentOf, isConventional, languageOf } from "./agent_files.ts";
import { AgentFolder, BUILD_FOLDERS, describesAgent, fail, isFolder } from "./agent_folder.ts";
import { agentFileIn, type Candidate, candidatesIn, hasCompiledSource } from "./choice.ts";
import { isCompiled } from "./freshness.ts";
import { configuredNames } from "./pmcd_conf.ts";
import { entriesBelow } from "./source_tree.ts";

export interface FoundAgent {
  /** Unique among those found, and the same in another copy of the tree. */
  name: string;
  /** For `describeAgent` and `open agent`. */
  operand: string;
}

function hasPcpInstallScript(folder: string): boolean {
  return /pmdaproc\.sh|\bpmdaInstall\b/.test(contentOf(`${folder}/Install`));
}

/** The Python and Perl versions that an Install script offers beside the agent's usual one. */
function otherVersions(folder: string, agentFolder: AgentFolder, candidates: Candidate[]): FoundAgent[] {
  const name = agentFolder.nameOf();
  let usual: string;
  try {
    usual = agentFileIn(folder);
  } catch (error) {
    if (!(error instanceof OpenError)) throw error;
    return [];
  }
  return candidates.flatMap(({ path, kind }): FoundAgent[] => {
    const language = kind === "script" ? languageOf(path)!.name : undefined;
    const isVersion = path !== usual && conventionalName([path]) === name && isConventional(path);
    return language && isVersion && agentFolder.install?.offers[language]
      ? [{ name: `${name}.${language}`, operand: path }]
      : [];
  });
}

/** A daemon and a DSO of one name are one agent. */
function oneForEachAgent(candidates: Candidate[]): Candidate[] {
  const daemons = candidates.filter(({ kind }): boolean => kind === "program").map(({ path }) =>
    conventionalName([path])
  );
  return candidates.filter(({ kind, path }): boolean => kind !== "dso" || !daemons.includes(conventionalName([path])));
}

/**
 * A name alone does not make an agent of what nothing describes, for PCP has a tool called pmdate. Within another
 * agent's folder, a script that is not named as an agent is one of its modules.
 */
function isAgent({ isEvident, kind, path }: Candidate, isWithinAgent: boolean): boolean {
  if (!isEvident || path.endsWith(".sh")) return false;
  const isInterpreted = kind === "script" || kind === "module";
  if (isInterpreted && isWithinAgent && !isConventional(path)) return false;
  if (callsAgentApi(path, kind) || new AgentFolder(folderOf(path)).folders.some(describesAgent)) return true;
  return isCompiled(path) && !needsOf(path)?.libraries.some((name: string): boolean => name.startsWith("libpcp.so"));
}

function agentsIn(folder: string, isWithinAgent: boolean): FoundAgent[] {
  const candidates = candidatesIn(folder).filter((candidate): boolean => isAgent(candidate, isWithinAgent));
  const isInstallable = hasPcpInstallScript(folder);
  const isMarked = describesAgent(folder) || namesIn(folder).some((name: string): boolean => /^pmda\w+\.c/.test(name));
  if (candidates.length === 0 && !isMarked) return [];
  const agentFolder = new AgentFolder(folder);
  if (isInstallable) {
    return [{ name: agentFolder.nameOf(), operand: folder }, ...otherVersions(folder, agentFolder, candidates)];
  }
  const agents = oneForEachAgent(candidates);
  const hasSource = hasCompiledSource(folder, agentFolder.install);
  const isUnbuilt = hasSource && agents.every(({ kind }): boolean => kind === "script" || kind === "module");
  if (isUnbuilt) return [{ name: agentFolder.nameOf(), operand: folder }];
  if (agents.length === 1) {
    return [{ name: new AgentFolder(folderOf(agents[0].path)).nameOf(agents[0].path), operand: folder }];
  }
  return agents.map(({ path }): FoundAgent => ({ name: conventionalName([path]), operand: path }));
}

function agentsBelow(root: string): FoundAgent[] {
  const subfolders = [...entriesBelow(root)].filter(([, { isDirectory }]): boolean => isDirectory).map(([path]) =>
    path
  );
  const homes: string[] = [];
  return [root, ...subfolders].flatMap((folder: string): FoundAgent[] => {
    const isBuildFolder = BUILD_FOLDERS.includes(baseName(folder)) && homes.includes(folderOf(folder));
    if (isBuildFolder || baseName(folder) === ".libs") return [];
    const agents = agentsOrUnreadable(folder, homes.some((home: string): boolean => folder.startsWith(`${home}/`)));
    if (agents.length > 0) homes.push(folder);
    return agents;
  });
}

/** `describeAgent` will say what is wrong with a folder whose files cannot be read. */
function agentsOrUnreadable(folder: string, isWithinAgent: boolean): FoundAgent[] {
  try {
    return agentsIn(folder, isWithinAgent);
  } catch (error) {
    if (!(error instanceof OpenError)) throw error;
    return [{ name: baseName(folder), operand: folder }];
  }
}

/** Sorted by name. Agents that share one get as much of their path after it as tells them apart. */
function withUniqueNames(agents: FoundAgent[]): FoundAgent[] {
  const ending = ({ operand }: FoundAgent, parts: number): string => operand.split("/").slice(-parts).join("/");
  const renamed = [...Map.groupBy(agents, ({ name }): string => name).values()].flatMap((group): FoundAgent[] => {
    if (group.length === 1) return group;
    let parts = 1;
    while (new Set(group.map((agent): string => ending(agent, parts))).size < group.length) parts++;
    return group.map((agent): FoundAgent => ({ ...agent, name: `${agent.name}@${ending(agent, parts)}` }));
  });
  return renamed.sort((a, b): number => a.name < b.name ? -1 : 1);
}

/** Those at or below the folders, built or not. Throws an OpenError for what is not a folder. */
export function findAgents(folders: readonly string[]): FoundAgent[] {
  const agents = folders.flatMap((given: string): FoundAgent[] => {
    if (!isFolder(given)) fail(`${given} is not a folder`);
    const folder = given.replace(/(?<=.)\/+$/, "");
    return agentsBelow(/^[./]/.test(folder) ? folder : `./${folder}`);
  });
  const byPlace = new Map(agents.map((agent): [string, FoundAgent] => [Deno.realPathSync(agent.operand), agent]));
  return withUniqueNames([...byPlace.values()]);
}

/** Those in pmcd.conf, and the others under $PCP_PMDAS_DIR. */
export function installedAgents(): FoundAgent[] {
  const configured = new Set(configuredNames());
  const pmdas = Deno.env.get("PCP_PMDAS_DIR");
  const others = (pmdas ? namesIn(pmdas) : []).filter((name: string): boolean => !configured.has(name));
  const folders = others.map((name: string): string => `${pmdas}/${name}`).filter(isFolder);
  const inFolders = folders.flatMap((folder: string): FoundAgent[] => agentsOrUnreadable(folder, false));
  return withUniqueNames([...[...configured].map((name): FoundAgent => ({ name, operand: name })), ...inFolders]);
}
