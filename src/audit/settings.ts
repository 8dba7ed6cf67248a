// The optional file in which a tree says how its agents are to be audited.
import { findAgents, type FoundAgent } from "../connection/discovery/find_agents.ts";
import { isSameAgent } from "../findings/baseline.ts";
import { commandWord, quoteText } from "../language/quoting.ts";
import { didYouMean } from "../language/spelling.ts";
import { unknownRuleProblem } from "../rules/table.ts";
import { folderOf, statOf } from "../system/files.ts";
import { foldersUpFrom, isAtOrBelow, realPathOf, relativePath } from "../system/paths.ts";
import { Signalled } from "../system/signals.ts";
import { type Field, readStored, type StoredFormat } from "../system/stored_file.ts";
import type { AgentSettings, FedInput } from "./messages.ts";

export const SETTINGS_FILE = "dbpmda-settings.json";
const FORMAT: StoredFormat = { noun: "settings", version: 1 };
const TOP_MEMBERS = ["format", "version", "skip", "agents"];
const AGENT_MEMBERS = ["arguments", "samples", "captures", "skip", "exclude"];
const TEXT = /^[^\0]+$/;

/** Loads what `feed` would with these operands, or throws. */
export type FeedLoader = (operands: string) => FedInput;

export function defaultSettings(skips: string[] = []): AgentSettings {
  return { arguments: [], inputs: [joined([])], skips };
}

function joined(feeds: FedInput[]): FedInput {
  return { answers: feeds.flatMap(({ answers }) => answers), commands: feeds.flatMap(({ commands }) => commands) };
}

function itemsOf(field: Field): Field[] {
  return field.value === undefined ? [] : field.items();
}

function membersOf(field: Field): [string, Field][] {
  return field.value === undefined ? [] : field.members();
}

function refuseOthers(object: Field, known: string[]): void {
  for (const [name, field] of object.members()) {
    if (known.includes(name)) continue;
    const [advice = `The settings here are ${known.join(", ")}`] = didYouMean(name, known);
    field.fail(`is not a setting. ${advice}`);
  }
}

function skipsIn(list: Field): string[] {
  return itemsOf(list).map((entry: Field): string => {
    const skip = entry.string(TEXT, "the name of a rule");
    const problem = unknownRuleProblem([skip]);
    return problem ? entry.fail(`cannot be skipped. ${problem}`) : skip;
  });
}

class SettingsReader {
  readonly #folder: string;

  constructor(file: string, private readonly loadFeed: FeedLoader) {
    this.#folder = folderOf(file);
  }

  #pathOf(given: string): string {
    return given.startsWith("/") ? given : `${this.#folder}/${given.replace(/^\.\//, "")}`;
  }

  /** An agent may change its folder, so a path is made absolute. */
  #argumentIn(entry: Field): string {
    const word = entry.string(/^[^\0]*$/);
    return /^\.\.?\//.test(word) ? `${realPathOf(this.#folder)}/${word.replace(/^\.\//, "")}` : word;
  }

  #feedIn(field: Field, source: string[]): FedInput {
    const path = this.#pathOf(field.string(TEXT, "the name of a file"));
    try {
      return this.loadFeed([...source, commandWord(path)].join(" "));
    } catch (error) {
      if (error instanceof Signalled) throw error;
      field.fail(`cannot be used: ${(error as Error).message.replace(/^Error: /, "")}`);
    }
  }

  #sampleIn(source: string, field: Field): FedInput {
    const [, kind, name] = /^(program|server|http) (.+)/s.exec(source) ?? [];
    if (!kind && !source.startsWith("/")) field.fail("must be an absolute path, or start with program, server or http");
    return this.#feedIn(field, kind ? [kind, quoteText(name)] : [quoteText(source)]);
  }

  agentIn(entry: Field, commonSkips: string[]): AgentSettings {
    refuseOthers(entry, AGENT_MEMBERS);
    const samples = membersOf(entry.get("samples")).map(([source, field]): FedInput => this.#sampleIn(source, field));
    const captures = itemsOf(entry.get("captures")).map((field: Field): FedInput => this.#feedIn(field, []));
    const exclude = entry.get("exclude");
    return {
      arguments: itemsOf(entry.get("arguments")).map((field: Field): string => this.#argumentIn(field)),
      inputs: captures.length > 0 ? captures.map((capture) => joined([capture, ...samples])) : [joined(samples)],
      skips: [...commonSkips, ...skipsIn(entry.get("skip"))],
      exclusion: exclude.value === undefined ? undefined : exclude.string(TEXT, "the reason, as a string"),
    };
  }
}

/** The settings of each of `agents`. Throws a StoredFileError with the line of a mistake. */
export function readSettings(file: string, agents: FoundAgent[], loadFeed: FeedLoader): Map<FoundAgent, AgentSettings> {
  const reader = new SettingsReader(file, loadFeed);
  let ofWholeTree: FoundAgent[] | undefined;
  const requireAgent = (name: string, entry: Field): void => {
    const isNamed = (agent: FoundAgent): boolean => isSameAgent(agent.name, name);
    if (agents.some(isNamed) || (ofWholeTree ??= findAgents([folderOf(file)])).some(isNamed)) return;
    const advice = didYouMean(name, [...agents, ...ofWholeTree].map((agent): string => agent.name));
    entry.fail(["is not one of the agents.", ...advice].join(" "));
  };
  return readStored(file, FORMAT, (root: Field): Map<FoundAgent, AgentSettings> => {
    refuseOthers(root, TOP_MEMBERS);
    const skips = skipsIn(root.get("skip"));
    const entries = membersOf(root.get("agents")).map(([name, entry]): [string, AgentSettings] => {
      requireAgent(name, entry);
      return [name, reader.agentIn(entry, skips)];
    });
    const settingsOf = (agent: FoundAgent): AgentSettings =>
      (entries.find(([name]) => name === agent.name) ?? entries.find(([name]) => isSameAgent(name, agent.name)))?.[1] ??
        defaultSettings(skips);
    return new Map(agents.map((agent: FoundAgent) => [agent, settingsOf(agent)]));
  });
}

/** The nearest one from the agent's folder up to `root`, as a path from the current folder. */
export function settingsFileFor({ operand }: FoundAgent, root: string): string | undefined {
  const folders = foldersUpFrom(realPathOf(operand)).filter((folder: string): boolean => isAtOrBelow(folder, root));
  const file = folders.map((folder: string): string => `${folder}/${SETTINGS_FILE}`).find(statOf);
  return file !== undefined && isAtOrBelow(file, Deno.cwd()) ? `./${relativePath(Deno.cwd(), file)}` : file;
}
