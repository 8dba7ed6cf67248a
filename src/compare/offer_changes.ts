// What a new build offers no longer, or otherwise.
import { descRequest, instanceRequest } from "../harness/requests.ts";
import { quote } from "../output/escape.ts";
import { breakingChanges, type Contract, contractOf } from "../rules/breaking.ts";
import type { RuleName } from "../rules/table.ts";
import { listText } from "../system/lists.ts";
import { type Difference, mayNameBuild } from "./agreement.ts";
import type { GivenLabel, Labels, Offer, OfferedMetric } from "./offer.ts";
import { type Both, both } from "./pair.ts";

const NAMED_CHANGES = 3;

export interface OfferChange extends Difference {
  rule: RuleName;
  request: string;
  seen: string;
  /** What to ask of each build. */
  commands: Both<string>;
  /** Left out, it is the metric's own. */
  cause?: string;
}

type Change = Omit<OfferChange, "metric" | "signature">;

function descriptorChanges(offers: Both<Offer>): OfferChange[] {
  const contracts = both((age): Map<string, Contract> =>
    new Map(offers[age].entries().map(([name, { desc }]) => [name, contractOf(desc)]))
  );
  return [...breakingChanges(contracts.old, contracts.new)].map(([metric, rule, seen]): OfferChange => {
    const known = offers.old.get(metric) ?? offers.new.get(metric)!;
    const commands = both((age): string => descRequest(offers[age].get(metric) ?? known).command);
    return { metric, rule, request: "desc", seen, commands, signature: `${rule} ${metric} ${seen}` };
  });
}

function instanceChanges(metrics: Both<OfferedMetric>): Change[] {
  const { old, new: now } = both((age) => metrics[age].instances);
  const commands = both((age): string => instanceRequest(metrics[age].desc.indom).command);
  const added = new Map(now.entries().filter(([name]) => !old.has(name)).map(([name, { inst }]) => [inst, name]));
  const about = { request: "instance", commands, cause: commands.old };
  return [...old].flatMap(([name, { inst }]): Change[] => {
    const kept = now.get(name);
    const fate = added.has(inst) ? `is gone, and its number is now that of ${quote(added.get(inst)!)}` : "is gone";
    if (!kept) return [{ ...about, rule: "instance-lost", seen: `${quote(name)} ${fate}` }];
    // One more or fewer may well shift the others.
    if (kept.inst === inst || added.size > 0 || now.size !== old.size) return [];
    return [{ ...about, rule: "instance-renumbered", seen: `${quote(name)} is now ${kept.inst}, was ${inst}` }];
  });
}

function isSameJson(one: string, other: string): boolean {
  const tokensOf = (json: string): string => json.match(/"(?:[^"\\]|\\.)*"|\S/g)?.join("") ?? "";
  return one === other || tokensOf(one) === tokensOf(other);
}

function labelChanges(old: Labels, find: (name: string) => GivenLabel | undefined, owner: string = ""): Change[] {
  return [...old].flatMap(([name, { value, command }]): Change[] => {
    const now = find(name);
    if (now && (isSameJson(now.value, value) || mayNameBuild(name))) return [];
    const commands = { old: command, new: now?.command ?? command };
    const seen = `${name}${owner} ${now ? `is now ${now.value}` : "is gone"}, was ${value}`;
    return [{ rule: now ? "label-changed" : "label-lost", request: "label", seen, commands, cause: name }];
  });
}

/** A label may move to another level, as long as each value still has it. */
function allLabelChanges({ old, new: now }: Both<OfferedMetric>): Change[] {
  const [first] = now.instances.values();
  const ofMetric = labelChanges(old.labels, (name) => now.labels.get(name) ?? first?.labels.get(name));
  const labelled = [...old.instances].filter(([name, { labels }]) => labels.size > 0 && now.instances.has(name));
  const ofInstances = labelled.flatMap(([instance, { labels }]): Change[] => {
    const kept = now.instances.get(instance)!.labels;
    return labelChanges(labels, (name) => kept.get(name) ?? now.labels.get(name), ` of ${quote(instance)}`);
  });
  return [...ofMetric, ...ofInstances];
}

/** One for each metric and each thing about it, so that each can be confirmed by itself. */
export function offerChanges(offers: Both<Offer>): OfferChange[] {
  const ofMembers = [...offers.old].flatMap(([metric, old]): OfferChange[] => {
    const now = offers.new.get(metric);
    if (!now || now.desc.indom !== old.desc.indom) return [];
    const changes = [...instanceChanges({ old, new: now }), ...allLabelChanges({ old, new: now })];
    return changes.map((change) => ({ ...change, metric, signature: `${change.rule} ${metric} ${change.seen}` }));
  });
  return [...descriptorChanges(offers), ...ofMembers];
}

/** One for each metric and rule. */
export function joinChanges(changes: OfferChange[]): OfferChange[] {
  const groups = Map.groupBy(changes, ({ rule, metric }): string => `${rule} ${metric}`);
  return [...groups.values()].map((group: OfferChange[]): OfferChange => {
    return { ...group[0], seen: listText(group.map(({ seen }): string => seen), NAMED_CHANGES) };
  });
}
