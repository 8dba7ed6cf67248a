// From differences to what is reported, with the commands that show it.
import type { Breach } from "../findings/finding.ts";
import { type Commands, commandsOf } from "../harness/commands.ts";
import { fetchRequest } from "../harness/requests.ts";
import type { Step } from "../harness/scenario.ts";
import { commandWord, quoteName } from "../language/quoting.ts";
import { type Edit, editedText, type SourceText } from "../origins/fields/field.ts";
import { EXPIRY_SECONDS, feedOf } from "../origins/observer.ts";
import type { Scalar } from "../origins/snapshot.ts";
import { plural, quote } from "../output/escape.ts";
import { accountOf, type OriginPair, sourcesOf } from "./account.ts";
import { mayNameBuild } from "./agreement.ts";
import type { OfferChange } from "./offer_changes.ts";
import { type Age, type Both, both, editsFor, type Pair } from "./pair.ts";
import { ruleOf, type ValueDifference } from "./values.ts";
import { FROZEN } from "./variations.ts";

/** More would not be read, and `compare` itself shows the same. */
const MOST_FED_CHARACTERS = 16_384;
const TIME_OF_DAY = /\b\d\d:\d\d:\d\d\b/;

function onBoth(pair: Pair, commands: Both<{ before?: string[]; after: string[] }>): string[] {
  const on = (age: Age): string[] => {
    const { before = [], after } = commands[age];
    return [...before, pair[age].spec.commands.open, ...after];
  };
  const isFedAlready = String(commands.old.before) === String(commands.new.before) &&
    !commands.old.after.some((command: string): boolean => command.startsWith("feed "));
  const second = on("new").slice(isFedAlready ? commands.new.before?.length : 0);
  return [...pair.new.spec.commands.feeds, ...on("old"), ...second];
}

export function offerBreach(
  pair: Pair,
  { metric, rule, request, seen, commands, cause = metric }: OfferChange,
): Breach {
  const reproduce = onBoth(pair, both((age) => ({ after: [commands[age]] })));
  return { rule, subject: metric, request, seen, cause: `${rule} ${cause}`, reproduce };
}

function fetchCommands(pair: Pair, age: Age, { metrics, variation }: ValueDifference, origins: OriginPair): Commands {
  const terms = Object.values(origins).flatMap((origin) => origin?.terms ?? []);
  const isLinear = origins.old?.kind === "linear" && origins.new?.kind === "linear";
  const isFollowed = (edit: Edit): boolean =>
    terms.some(({ field }): boolean => field.start === edit.start && field.source.text === edit.source.text);
  const edits = editsFor(pair, age, variation.edits).filter((edit): boolean => !isLinear || isFollowed(edit));
  const sources = [...new Set([...sourcesOf(origins.old), ...sourcesOf(origins.new)])];
  const editsIn = (source: SourceText): Edit[] => edits.filter((edit): boolean => edit.source === source);
  const feeds = sources.map((source) => feedOf(source, editedText(source, editsIn(source))));
  const fetch = fetchRequest([metrics[age]]);
  const { attributes } = pair[age].spec;
  if (!variation.isLater) return commandsOf({ start: feeds, attributes, steps: [fetch] });
  const steps: Step[] = [fetch, ...feeds, { kind: "wait", seconds: EXPIRY_SECONDS }, fetch];
  return commandsOf({ start: sources.map((source) => feedOf(source, source.text)), attributes, steps });
}

function reproductionOf(pair: Pair, difference: ValueDifference, origins: OriginPair, operand: string): string[] {
  const sources = [...sourcesOf(origins.old), ...sourcesOf(origins.new)];
  const size = [...new Set(sources)].reduce((sum: number, { text }): number => sum + text.length, 0);
  const isShown = difference.variation === FROZEN || (sources.length > 0 && difference.new !== undefined);
  if (isShown && size <= MOST_FED_CHARACTERS) {
    return onBoth(pair, both((age) => fetchCommands(pair, age, difference, origins)));
  }
  const { feeds, open } = pair.new.spec.commands;
  return [...feeds, open, `compare ${commandWord(operand)} ${quoteName(difference.metric)}`];
}

function valueText(value: Scalar): string {
  return typeof value === "string" ? quote(value) : String(value);
}

function lossText({ isFatal, old }: ValueDifference): string {
  return `${isFatal ? "its fetch ends or stalls the new build" : "it gives no value"}, and gave ${valueText(old)}`;
}

/** Whether the value says which build it is, or when that was made. */
export function namesBuild({ metric, old, new: now, variation }: ValueDifference, origins: OriginPair): boolean {
  if (now === undefined || variation !== FROZEN || sourcesOf(origins.old).length > 0) return false;
  return mayNameBuild(metric) || (TIME_OF_DAY.test(String(old)) && TIME_OF_DAY.test(String(now)));
}

/** Varied input need not be what a real source could hold: a build may refuse it, or read the same elsewhere. */
function isDoubtful({ unshared }: Pair, difference: ValueDifference, origins: OriginPair): boolean {
  if (difference.variation === FROZEN || difference.isFatal) return false;
  const sources = sourcesOf(origins.new);
  const hasMoved = sources.length > 0 && sources.every((source: SourceText): boolean => unshared.has(source));
  return hasMoved || (difference.new === undefined && !difference.variation.isLater);
}

/** For the instances of one metric. `origins` are those of the first, and `operand` names the old build to `compare`. */
export function valueBreach(pair: Pair, alike: ValueDifference[], origins: OriginPair, operand: string): Breach {
  const [first] = alike;
  const { metric, instance, old, new: now, variation } = first;
  const rule = ruleOf(first);
  const others = alike.length > 1 ? ` and ${plural(alike.length - 1, "more instance")}` : "";
  const account = now === undefined ? undefined : accountOf(origins);
  const values = now === undefined ? lossText(first) : `it gives ${valueText(now)}, and gave ${valueText(old)}`;
  const clauses = [...account ? [`it ${account}`] : [], `on ${variation.name} ${values}`];
  return {
    rule,
    subject: metric,
    request: "fetch",
    seen: `${instance === "" ? "" : `for ${quote(instance)}${others} `}${clauses.join("; ")}`,
    severity: isDoubtful(pair, first, origins) ? "warning" : undefined,
    cause: `${rule} ${account?.startsWith("now ") ? account : metric}`,
    reproduce: reproductionOf(pair, first, origins, operand),
  };
}
