// Describes an agent that has a line in pmcd.conf.
import { folderOf } from "../../system/files.ts";
import { standInEnvironment } from "./accounts.ts";
import { kindOf } from "./agent_files.ts";
import { AgentFolder, fail, isFolder } from "./agent_folder.ts";
import { askScript, type FolderNames, macrosIn, namesFromFolder, namesInAnswer } from "./agent_names.ts";
import type { AgentTarget, DiscoveryOptions, RunnableAgent } from "./description.ts";
import type { ConfiguredAgent } from "./pmcd_conf.ts";

function withArguments(target: AgentTarget, args: string[], name: string): AgentTarget {
  if (args.length === 0) return target;
  if (target.kind === "pipe") return { ...target, command: [...target.command, ...args] };
  if ("start" in target && target.start) return { ...target, start: [...target.start, ...args] };
  fail(`pmcd.conf has no command for ${name}, so it takes no arguments`);
}

function commandOf(target: AgentTarget): string[] {
  if (target.kind === "dso") return [target.path];
  return target.kind === "pipe" ? target.command : target.start ?? [];
}

/** The script, program or DSO. Nothing for a socket agent that pmcd does not start. */
export function fileOf(target: AgentTarget): string | undefined {
  const command = commandOf(target);
  const isScript = (word: string): boolean => ["script", "module"].includes(kindOf(word) ?? "");
  return command.slice(0, 2).find(isScript) ?? command[0];
}

function namesOf(target: AgentTarget, name: string, home: string, options: DiscoveryOptions): FolderNames | undefined {
  const file = fileOf(target);
  if (file !== undefined && kindOf(file) === "script") {
    const answer = askScript(commandOf(target), standInEnvironment(), options.instruments?.() ?? []);
    const namespace = namesInAnswer(answer, file);
    if (namespace.leaves().length > 0) return { namespace, file };
  }
  if (!isFolder(home)) return undefined;
  const folder = new AgentFolder(home);
  return namesFromFolder(folder, name, macrosIn(folder.find("domain.h")));
}

/** `folder` is the one that has the agent's name, if any. `args` follow those of the line. */
export function describeConfigured(
  [name, ...args]: string[],
  { target, domain }: ConfiguredAgent,
  folder: string | undefined,
  options: DiscoveryOptions,
): RunnableAgent {
  const home = folder ?? folderOf(fileOf(target) ?? ".");
  const found = options.hasNamesFor?.(domain) ? undefined : namesOf(target, name, home, options);
  const standIn = target.kind === "dso" ? {} : { environment: standInEnvironment() };
  return {
    name,
    folder: isFolder(home) ? Deno.realPathSync(home) : home,
    domain,
    names: found?.namespace.leaves() ?? [],
    mustAskForNames: false,
    namespaceFile: found?.file,
    namespaceFlaws: found?.namespace.flaws ?? [],
    targets: [{ ...withArguments(target, args, name), ...standIn, agentOperands: [name, ...args] }],
    libraries: [],
    notes: [],
  };
}
