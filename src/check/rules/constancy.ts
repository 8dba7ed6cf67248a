// What archives rely on: a descriptor stays as it is, and an instance keeps its identifier.
import { shortName } from "../../agent/agent.ts";
import type { Instance } from "../../codec/pdu.ts";
import { quote } from "../../output/escape.ts";
import { checkCommand } from "../blame.ts";
import type { Inspection } from "../inspection.ts";
import type { Described } from "../knowledge.ts";
import { descRequest, fetchRequest, instanceRequest } from "../requests.ts";
import { defineRules } from "../../findings/rule.ts";
import { descText } from "./descriptors.ts";
import { ORDER_RULES, type Question } from "./order.ts";

export const CONSTANCY_RULES = defineRules({
  "desc-changed": {
    severity: "error",
    requires: "A descriptor must not change while the agent runs",
    source: "pmLookupDesc(3): clients ask once, and pmlogger stops when a descriptor changes",
    fix: "Settle the type and units at start-up, and convert the values to them.",
  },
  "instance-id-changed": {
    severity: "error",
    requires: "An instance must have the same identifier in a restarted agent",
    source: "pmdaCache(3): an archive maps identifiers to names, and outlasts the agent",
    fix: "Derive it from the name with pmdaCacheStoreKey, or keep the cache with PMDA_CACHE_LOAD and PMDA_CACHE_SAVE.",
  },
});

const SHOWN_BY_COMMANDS = 3;

function commandsShowingChange(inspection: Inspection, metric: Described): string[] | undefined {
  const [desc, fetch] = [descRequest(metric), fetchRequest([metric])];
  inspection.freshen();
  const [before, , after] = [
    inspection.attempt(desc).answer,
    inspection.attempt(fetch),
    inspection.attempt(desc).answer,
  ];
  return before && after && descText(before) !== descText(after)
    ? [desc.command, fetch.command, desc.command]
    : undefined;
}

/** `later` are the descriptors that the agent gave after all else. */
export function checkDescriptorsStayed(inspection: Inspection, later: Question[], mayRestart: boolean): void {
  const rule = CONSTANCY_RULES["desc-changed"];
  let shown = 0;
  for (const { pmids, subject, warm } of later) {
    const metric = inspection.known.described.get(pmids![0])!;
    const first = descText(metric.desc);
    if (first === warm || inspection.inquiry.findings.has(ORDER_RULES["order-desc"], subject)) continue;
    const commands = mayRestart && shown++ < SHOWN_BY_COMMANDS ? commandsShowingChange(inspection, metric) : undefined;
    const seen = `first it was ${quote(first)}, and later ${quote(warm)}`;
    inspection.inquiry.findings.add({
      rule,
      subject,
      seen,
      commands: commands ?? [checkCommand(inspection, rule, "")],
      request: "desc",
    });
  }
}

function renumbered(before: Instance[], after: Instance[]): string | undefined {
  const byName = Map.groupBy(before, shortName);
  for (const instance of after) {
    const old = byName.get(shortName(instance));
    if (old?.length !== 1 || old[0].inst === instance.inst) continue;
    return `${quote(instance.name)} was ${old[0].inst}, and after a restart ${instance.inst}`;
  }
}

/** `restart` ends the agent as pmcd would, so that it can save what it knows. */
export function checkIdentifiersStay(inspection: Inspection, restart: () => void): void {
  const rule = CONSTANCY_RULES["instance-id-changed"];
  let suspects = [...inspection.known.listings].map(([indom, { instances }]) => ({ indom, instances, seen: "" }));
  // Twice, since instances that came or went in between can shift the others once.
  for (let round = 0; round < 2 && suspects.length > 0; round++) {
    restart();
    suspects = suspects.flatMap(({ indom, instances: before }) => {
      const request = instanceRequest(indom);
      const instances = inspection.inquiry.avoids(request) ? [] : inspection.ask(request).answer ?? [];
      const seen = renumbered(before, instances);
      return seen ? [{ indom, instances, seen }] : [];
    });
  }
  for (const { indom, seen } of suspects) {
    const { subject, command } = instanceRequest(indom);
    inspection.report(rule, subject, seen, [command, "reopen", command]);
  }
}
