// What Tab offers, from the patterns in the command table.
import { NO_INDOM } from "../../codec/constants.ts";
import { formatIndom } from "../../codec/format.ts";
import { isWithin } from "../../codec/identifiers.ts";
import type { Instance } from "../../codec/pdu.ts";
import { askAside, isDynamic, namesBelow } from "../../commands/shared/hints.ts";
import { indomOperandOf, pmidOfName } from "../../commands/shared/operands.ts";
import { learnNames, likelyLeaves } from "../../commands/shared/own_names.ts";
import { allCommands, findCommand } from "../../commands/table.ts";
import type { Connection } from "../../connection/connection.ts";
import { Arguments, ParseError } from "../../language/arguments.ts";
import { commandWord, isBareName, quoteText } from "../../language/quoting.ts";
import { singleLine } from "../../output/escape.ts";
import { RULE_NAMES } from "../../rules/table.ts";
import { DEBUG_OPTIONS } from "../../session/debug_options.ts";
import type { Session } from "../../session/session.ts";
import { isExecutable, namesIn, statOf } from "../../system/files.ts";
import { ifAvailable } from "../../transports/failure.ts";

/** `earlier` are the whole words before the one being typed, after the command. */
type Source = (partial: string, earlier: string[], session: Session) => string[];

const knownIndoms = new WeakMap<Connection, string[]>();

function indoms(session: Session): string[] {
  return askAside(session, (): string[] => {
    const agent = session.agent.require();
    if (!knownIndoms.has(agent)) {
      const { metrics } = learnNames([], session);
      const found = new Set(metrics.map(({ pmid }): number => ifAvailable(() => agent.desc(pmid))?.indom ?? NO_INDOM));
      knownIndoms.set(agent, [...found].filter((indom: number): boolean => indom !== NO_INDOM).map(formatIndom));
    }
    return knownIndoms.get(agent)!;
  });
}

function instances(indom: string, session: Session): Instance[] {
  return askAside(session, () => session.agent.require().instance(indomOperandOf(new Arguments(indom), session)));
}

/** Without an agent, or any way to tell its names, those of the whole namespace. */
function ownNamesBelow(parent: string, session: Session): string[] {
  if (!session.agent.connection || isDynamic(parent, session)) return namesBelow(parent, session);
  const likely = likelyLeaves(session);
  const own = likely.length > 0 ? likely : askAside(session, () => learnNames([], session).metrics);
  const below = own.map(({ name }): string => name).filter((name: string): boolean => isWithin(name, parent));
  const depth = parent === "" ? 1 : parent.split(".").length + 1;
  const children = new Set(below.map((name: string): string => name.split(".", depth).join(".")));
  return namesBelow(parent, session).filter((name) => own.length === 0 || children.has(name.replace(/\.$/, "")));
}

function namesFor(partial: string, session: Session): string[] {
  return ownNamesBelow(partial.slice(0, Math.max(0, partial.lastIndexOf("."))), session);
}

function metrics(partial: string, _: string[], session: Session): string[] {
  const [metric, instance] = partial.split("[");
  if (instance === undefined) return namesFor(partial, session);
  const all = askAside(
    session,
    () => session.agent.require().instance(session.agent.require().desc(pmidOfName(metric, session)).indom),
  );
  return all.map(({ name }): string => `${metric}[${quoteText(name)}]`);
}

function paths(partial: string): string[] {
  const folder = partial.replace(/^["']/, "").replace(/[^/]*$/, "");
  const showsHidden = /(^|\/)\.[^/]*$/.test(partial);
  return namesIn(folder || ".").filter((name: string): boolean => showsHidden || !name.startsWith(".")).map(
    (name: string): string => {
      const path = folder + name;
      const word = commandWord(path);
      return statOf(path)?.isDirectory ? `${word === path ? word : word.slice(0, -1)}/` : word;
    },
  );
}

function mayBeAgent(path: string): boolean {
  return /(\/|\.(so|py|python|pl|perl|mjs))["']?$/.test(path) || isExecutable(path);
}

const SOURCES: Record<string, Source> = {
  "<command>": () => allCommands().map(({ name }): string => name).filter(isBareName),
  "<metric>": metrics,
  "<indom>": (partial, _, session) => /^[A-Za-z]/.test(partial) ? namesFor(partial, session) : indoms(session),
  "<instance>": (partial, [indom], session) =>
    instances(indom, session).map(({ name }) => isBareName(name) && !/^["']/.test(partial) ? name : quoteText(name)),
  "<inst>": (_, [indom], session) => instances(indom, session).map(({ inst }): string => String(inst)),
  "<debug>": (partial) =>
    DEBUG_OPTIONS.map((option: string): string => partial.startsWith("-") ? `-${option}` : option),
  "<rule>": () => [...RULE_NAMES],
  "<path>": paths,
  "<agent>": (partial) => [...namesIn(Deno.env.get("PCP_PMDAS_DIR") ?? ""), ...paths(partial).filter(mayBeAgent)],
};

/** The choices that a pattern has for the word after `earlier`. */
function choicesAfter(pattern: string, earlier: string[]): string[] {
  const slots = pattern.split(" ");
  const repeats = slots.at(-1) === "..." && slots.pop();
  const slotAt = (index: number): string[] =>
    slots[repeats ? Math.min(index, slots.length - 1) : index]?.split("|") ?? [];
  const fits = (word: string, index: number): boolean =>
    slotAt(index).some((choice) => choice in SOURCES || choice === word.toLowerCase());
  return earlier.every(fits) ? slotAt(earlier.length) : [];
}

function expand(choice: string, partial: string, earlier: string[], session: Session): string[] {
  try {
    return SOURCES[choice]?.(partial, earlier, session) ?? [choice];
  } catch (error) {
    if (error instanceof ParseError) return [];
    throw error;
  }
}

/** `partial` is the end of `line` that each candidate replaces. */
export function complete(line: string, session: Session): { partial: string; candidates: string[] } {
  const words = line.match(/(?:"[^"]*"?|'[^']*'?|[^\s,"'])+/g) ?? [] as string[];
  const partial = line.endsWith(words.at(-1) ?? " ") ? words.pop() ?? "" : "";
  const [name, ...earlier] = words;
  const patterns = name === undefined ? ["<command>"] : findCommand(name)?.completion ?? [];
  const choices = new Set(patterns.flatMap((pattern: string): string[] => choicesAfter(pattern, earlier)));
  const matches = (candidate: string): boolean =>
    (candidate.startsWith(partial) || candidate.startsWith(`"${partial}`)) && singleLine(candidate) === candidate &&
    (partial !== "" || !candidate.startsWith("--"));
  const candidates = [...choices].flatMap((choice: string): string[] => expand(choice, partial, earlier, session));
  return { partial, candidates: [...new Set(candidates)].filter(matches).sort() };
}
