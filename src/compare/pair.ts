// Two builds of an agent, frozen on one input.
import { InventoryError, takeInventory } from "../connection/inventory.ts";
import { Copies } from "../harness/copies.ts";
import type { LaunchSpec } from "../harness/launch_spec.ts";
import { lookupsThrough } from "../harness/requests.ts";
import type { Survey, SurveyOptions } from "../harness/survey.ts";
import type { Source } from "../inputs/sources.ts";
import type { Edit, SourceText } from "../origins/fields/field.ts";
import { freeze, type Frozen } from "../origins/frozen.ts";
import type { Namespace } from "../pmns/namespace.ts";
import { OpenError } from "../transports/failure.ts";

export type Age = "old" | "new";
export type Both<Item> = Record<Age, Item>;

export function both<Item>(make: (age: Age) => Item): Both<Item> {
  return { old: make("old"), new: make("new") };
}

export interface ComparedBuild {
  spec: LaunchSpec;
  namespace: Namespace;
  /** Puts names that hold for either build in the place of the paths of its own files. */
  portable(text: string): string;
}

export interface Side extends ComparedBuild {
  frozen: Frozen;
  /** Those of the chosen subtrees that it has. */
  subtrees: string[];
}

export interface Pair extends Both<Side> {
  /** What can be varied, as the old build names it if both read it. */
  sources: SourceText[];
  /** For a file that each build has its own copy of: the new one's, by the old one's. */
  twins: Map<SourceText, SourceText>;
  /** Those that only one build reads. */
  unshared: Set<SourceText>;
  /** Whether both get the same replies from their servers. */
  sharesReplies: boolean;
}

type Options = Omit<SurveyOptions, "namespace">;

function subtreesIn({ spec, namespace }: ComparedBuild, { subtrees, progress }: Options): string[] {
  if (subtrees.length === 0) return [];
  using copies = new Copies(spec, (): void => progress("its names"));
  using run = copies.start();
  const lookups = lookupsThrough((request) => run.isOver ? undefined : run.ask(request).answer);
  return subtrees.filter((subtree: string): boolean => {
    try {
      return takeInventory(run.agent, namespace, [subtree], lookups).metrics.length > 0;
    } catch (error) {
      if (!(error instanceof InventoryError)) throw error;
      return false;
    }
  });
}

function frozenSide(age: Age, { namespace }: ComparedBuild, spec: LaunchSpec, options: Options): Frozen {
  const frozen = freeze(spec, { ...options, namespace });
  if (frozen.survey.startSeconds === undefined) throw new OpenError(`Error: a copy of the ${age} build does not start`);
  return frozen;
}

/** With all that the survey read, but for its servers. */
function withFrozenFiles(spec: LaunchSpec, { spec: { feeds }, survey }: Frozen): LaunchSpec {
  return { ...spec, feeds: feeds.slice(0, feeds.length - survey.networkFeeds.length) };
}

function requestsIn({ readings }: Survey): Set<string> {
  const ofServers = readings.map(({ source }): Source => source).filter(({ server, reply }) => server || reply);
  return new Set(ofServers.map(({ name, request }): string => `${name} ${request}`));
}

/** The build whose recording answers all that either asks. */
function fullerRecording(frozen: Both<Frozen>): Age | undefined {
  const requests = both((age): Set<string> => requestsIn(frozen[age].survey));
  if (requests.new.isSubsetOf(requests.old)) return "old";
  return requests.old.isSubsetOf(requests.new) ? "new" : undefined;
}

function matchSources(sides: Both<Side>): Pick<Pair, "sources" | "twins" | "unshared"> {
  const names = both((age) => new Set(sides[age].frozen.sources.map(({ name }): string => name)));
  const onlyOld = sides.old.frozen.sources.filter(({ name }): boolean => !names.new.has(name));
  const onlyNew = sides.new.frozen.sources.filter(({ name }): boolean => !names.old.has(name));
  const byPlace = new Map(onlyNew.map((source) => [sides.new.portable(source.name), source]));
  const unshared = new Set([...onlyOld, ...onlyNew]);
  const sources = new Set([...sides.old.frozen.sources, ...onlyNew]);
  const twins = new Map<SourceText, SourceText>();
  for (const source of onlyOld) {
    const twin = byPlace.get(sides.old.portable(source.name));
    if (!twin) continue;
    unshared.delete(source);
    unshared.delete(twin);
    sources.delete(twin);
    // No edit would mean the same in two texts.
    if (twin.text === source.text) twins.set(source, twin);
    else sources.delete(source);
  }
  return { sources: [...sources], twins, unshared };
}

/** Throws an InventoryError for a subtree that neither has, and an OpenError or an InputError if one cannot be run. */
export function freezeBoth(builds: Both<ComparedBuild>, options: Options): Pair {
  const subtrees = both((age): string[] => subtreesIn(builds[age], options));
  const unknown = options.subtrees.find((name) => !subtrees.old.includes(name) && !subtrees.new.includes(name));
  if (unknown !== undefined) throw new InventoryError(`neither build has a metric at or below ${unknown}`);
  const old = frozenSide("old", builds.old, builds.old.spec, { ...options, subtrees: subtrees.old });
  const onOldInput = withFrozenFiles(builds.new.spec, old);
  const frozen = { old, new: frozenSide("new", builds.new, onOldInput, { ...options, subtrees: subtrees.new }) };
  const recorded = fullerRecording(frozen);
  const { feeds: files } = withFrozenFiles(builds.new.spec, frozen.new);
  const isReply = ({ input }: SourceText): boolean => input.kind === "server";
  const sides = both((age): Side => {
    const { survey, sources } = frozen[recorded ?? age];
    const spec = { ...builds[age].spec, feeds: [...files, ...survey.networkFeeds] };
    const texts = [...frozen[age].sources.filter((source) => !isReply(source)), ...sources.filter(isReply)];
    const other = builds[age === "old" ? "new" : "old"];
    // An argument may lead both to the files of one.
    const portable = (text: string): string => other.portable(builds[age].portable(text));
    return { ...builds[age], portable, subtrees: subtrees[age], frozen: { ...frozen[age], spec, sources: texts } };
  });
  return { ...sides, ...matchSources(sides), sharesReplies: recorded !== undefined };
}

export function sourceFor({ twins }: Pair, age: Age, source: SourceText): SourceText {
  return age === "new" ? twins.get(source) ?? source : source;
}

export function editsFor(pair: Pair, age: Age, edits: readonly Edit[]): Edit[] {
  return edits.map((edit: Edit): Edit => ({ ...edit, source: sourceFor(pair, age, edit.source) }));
}
