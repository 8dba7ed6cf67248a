// Works out how to open an agent from its name, its folder or its file.
import { baseName, errorText, folderOf, statOf } from "../../system/files.ts";
import { OpenError } from "../../transports/failure.ts";
import { kindOf } from "./agent_files.ts";
import { AgentFolder, fail, isFolder } from "./agent_folder.ts";
import { describeFile, withTwin } from "./agent_in_folder.ts";
import { agentFileIn, twinOf } from "./choice.ts";
import { describeConfigured, fileOf } from "./configured_agent.ts";
import type { AgentDescription, DiscoveryOptions, RunnableAgent } from "./description.ts";
import { isLaterBuild } from "./freshness.ts";
import { fromPmcdConf } from "./pmcd_conf.ts";

/** The DSO in place of the daemon if it is a later build, unless there are arguments, which only a daemon takes. */
function fromFolder(folder: string, args: string[], options: DiscoveryOptions, name?: string): RunnableAgent {
  const path = agentFileIn(folder, name);
  const dso = kindOf(path) === "program" && args.length === 0 && twinOf(path, new AgentFolder(folderOf(path)));
  return describeFile(dso && isLaterBuild(dso, path) ? dso : path, args, options);
}

function fromName([name, ...args]: string[], options: DiscoveryOptions): RunnableAgent {
  const pmdas = Deno.env.get("PCP_PMDAS_DIR");
  const places = [...pmdas ? [`${pmdas}/${name}`] : [], `./${name}`];
  const folder = places.find(isFolder);
  const configured = fromPmcdConf(name);
  if (configured) return describeConfigured([name, ...args], configured, folder, options);
  if (folder) return fromFolder(folder, args, options, name);
  if (statOf(name)?.isFile) return describeFile(`./${name}`, args, options);
  fail(`no agent "${name}" in pmcd.conf or at ${places.join(" or ")}`);
}

function isPath(operand: string): boolean {
  return operand.includes("/") || operand.startsWith(".");
}

/**
 * The operand is an agent's name, or a path if it has a slash; `args` are for the agent. The result has the targets of
 * one build, the daemon or the DSO. Throws an OpenError.
 */
export function discoverAgent([operand, ...args]: string[], options: DiscoveryOptions = {}): RunnableAgent {
  if (!isPath(operand)) return fromName([operand, ...args], options);
  const path = operand.replace(/(?<=.)\/+$/, "");
  if (isFolder(path)) return fromFolder(path, args, options);
  if (!statOf(path)?.isFile) fail(`${operand} is not a folder or a file`);
  return describeFile(path.includes("/") ? path : `./${path}`, args, options);
}

function nameOfUnrunnable(operand: string): string {
  if (!isPath(operand)) return operand;
  try {
    return isFolder(operand) ? new AgentFolder(operand).nameOf() : new AgentFolder(folderOf(operand)).nameOf(operand);
  } catch {
    return baseName(operand);
  }
}

/**
 * As `discoverAgent`, but with the targets of both builds, and with a `problem` in place of an error. The targets can
 * be opened, by any process, until this one calls `removeStages`.
 */
export function describeAgent(words: string[], options: DiscoveryOptions = {}): AgentDescription {
  try {
    const agent = discoverAgent(words, options);
    const file = fileOf(agent.targets[0]);
    return file !== undefined && statOf(file) ? withTwin(agent, file, options) : agent;
  } catch (error) {
    const isOfFiles = Object.values(Deno.errors).some((kind): boolean => error instanceof kind);
    if (!(error instanceof OpenError) && !isOfFiles) throw error;
    const problem = error instanceof OpenError ? error.message.replace(/^Error: /, "") : errorText(error);
    return { name: nameOfUnrunnable(words[0]), problem };
  }
}
