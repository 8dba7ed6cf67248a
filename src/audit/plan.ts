// Which agents an audit is of, with which settings, and which of them need not be run.
import { fail, isFolder } from "../connection/discovery/agent_folder.ts";
import { findAgents, type FoundAgent, installedAgents } from "../connection/discovery/find_agents.ts";
import { rootOfTree } from "../connection/discovery/source_tree.ts";
import { commonFolder, isAtOrBelow, realPathOf } from "../system/paths.ts";
import { TreeContents } from "./base/contents.ts";
import { counterpartOf, pairWithBase } from "./base/pairing.ts";
import type { AgentPlace, AgentSettings } from "./messages.ts";
import { defaultSettings, type FeedLoader, readSettings, settingsFileFor } from "./settings.ts";

export interface PlanOptions {
  /** Without any, the agents are those of the installation. */
  folders: string[];
  base?: string;
  /** In the place of the files in the tree. */
  settingsFile?: string;
  loadFeed: FeedLoader;
  /** It may throw, to end the audit. */
  progress(text: string): void;
}

export interface PlannedAgent extends FoundAgent {
  settings: AgentSettings;
  base?: AgentPlace;
  /** Why it is not to be run. */
  omission?: "unchanged" | "excluded" | "removed";
}

export interface Plan {
  /** The top of the tree, as a real path. Nothing for an installation. */
  root?: string;
  /** By name. */
  agents: PlannedAgent[];
}

function rootOf(folders: string[]): string {
  const common = commonFolder(folders.map(realPathOf));
  return rootOfTree(common) ?? common;
}

/** A base that lies within the folders has no part in their agents, nor in their names. */
function withoutBase(agents: FoundAgent[], folders: string[], base: string): FoundAgent[] {
  const inner = realPathOf(base);
  if (!folders.some((folder: string): boolean => isAtOrBelow(inner, realPathOf(folder)))) return agents;
  const own = agents.filter(({ operand }): boolean => !isAtOrBelow(realPathOf(operand), inner));
  const stemOf = ({ name }: FoundAgent): string => name.split("@")[0];
  const namesakes = Map.groupBy(own, stemOf);
  return own.map((agent) => namesakes.get(stemOf(agent))!.length > 1 ? agent : { ...agent, name: stemOf(agent) });
}

function withSettings(agents: FoundAgent[], root: string | undefined, options: PlanOptions): PlannedAgent[] {
  const fileFor = (agent: FoundAgent): string | undefined =>
    options.settingsFile ?? (root === undefined ? undefined : settingsFileFor(agent, root));
  return [...Map.groupBy(agents, fileFor)].flatMap(([file, members]): PlannedAgent[] => {
    const given = file === undefined ? undefined : readSettings(file, members, options.loadFeed);
    return members.map((agent: FoundAgent): PlannedAgent => {
      const settings = given?.get(agent) ?? defaultSettings();
      return { ...agent, settings, omission: settings.exclusion === undefined ? undefined : "excluded" };
    });
  });
}

function againstBase(agents: PlannedAgent[], root: string, base: string, options: PlanOptions): PlannedAgent[] {
  const { folders, progress } = options;
  const { earlier, removed } = pairWithBase(agents, folders, base);
  const counterparts = folders.map((folder: string): string => counterpartOf(folder, base));
  const baseRoot = counterparts.every(isFolder) ? rootOf(counterparts) : realPathOf(base);
  const compared = agents.filter((agent): boolean => earlier.has(agent) && !agent.omission);
  // One tree after the other, since discovery remembers only the last.
  const contentsIn = (tree: TreeContents, members: FoundAgent[]): string[] =>
    members.map((agent: FoundAgent): string => {
      progress(`Comparing the files of ${agent.name}`);
      return tree.of(agent);
    });
  const now = contentsIn(new TreeContents(root, realPathOf(base)), compared);
  const before = contentsIn(new TreeContents(baseRoot, root), compared.map((agent) => earlier.get(agent)!));
  const unchanged = new Set(compared.filter((_, index: number): boolean => now[index] === before[index]));
  return [
    ...agents.map((agent: PlannedAgent): PlannedAgent => {
      const omission = unchanged.has(agent) ? "unchanged" : agent.omission;
      const old = earlier.get(agent);
      return { ...agent, base: old && { operand: old.operand, root: baseRoot }, omission };
    }),
    ...removed.map((agent): PlannedAgent => ({ ...agent, settings: defaultSettings(), omission: "removed" })),
  ];
}

function checkBase(base: string, folders: string[]): void {
  if (folders.length === 0) fail("--base needs the folder of the tree after the change, as in: audit --base ../old .");
  if (!isFolder(base)) fail(`the base, ${base}, is not a folder`);
  const isItself = (folder: string): boolean => realPathOf(counterpartOf(folder, base)) === realPathOf(folder);
  if (folders.some(isItself)) fail(`the base, ${base}, is the tree itself; it must be a copy from before the change`);
}

/** Runs nothing. Throws an OpenError or a StoredFileError for what the user must mend. */
export function planAudit(options: PlanOptions): Plan {
  const { folders, base } = options;
  if (base !== undefined) checkBase(base, folders);
  options.progress("Looking for agents");
  const all = folders.length > 0 ? findAgents(folders) : installedAgents();
  const found = base === undefined ? all : withoutBase(all, folders, base);
  if (found.length === 0) {
    const elsewhere = "no PCP installation with agents was found; name the folder of a source tree";
    fail(folders.length > 0 ? `there is no agent at or below ${folders.join(" or ")}` : elsewhere);
  }
  const root = folders.length > 0 ? rootOf(folders) : undefined;
  const set = withSettings(found, root, options);
  const agents = base === undefined ? set : againstBase(set, root!, base, options);
  return { root, agents: agents.sort((a, b): number => a.name < b.name ? -1 : 1) };
}
