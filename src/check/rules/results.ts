// Fetches: each metric alone, in batches, and under profiles.
import { isInProfile } from "../../agent/agent.ts";
import { ErrorCode, NO_INDOM } from "../../codec/constants.ts";
import { formatIndom, formatPmid } from "../../codec/format.ts";
import type { Profile, ValueSet } from "../../codec/pdu.ts";
import { sleep } from "../../system/descriptors.ts";
import { DROPS_AGENT, isRefusal, MISTAKES, refusalText } from "../codes.ts";
import type { Incident } from "../incidents/incident.ts";
import { isFatal } from "../incidents/failures.ts";
import { logQuotation } from "../incidents/log.ts";
import type { Inspection } from "../inspection.ts";
import type { Described } from "../knowledge.ts";
import { narrowToInstance } from "../narrowing.ts";
import { descRequest, fetchRequest, instanceRequest, type Named, WHOLE_PROFILE } from "../requests.ts";
import { defineRules } from "../../findings/rule.ts";
import { commandsFor } from "../script.ts";
import { chunked, smallestFailing } from "../shrinking.ts";
import type { Reply } from "../trial.ts";
import { CounterHistory, isCounter } from "./counters.ts";
import { duplicatesCause, unlisted } from "./instances.ts";
import { hasGone } from "./names.ts";
import { flawsInValues, VALUE_RULES } from "./values.ts";

export const BATCH_SIZE = 1024;
/** The time is a guard against an agent whose fetches are slow. */
const COUNTER_ROUNDS = { most: 8, fewest: 2, pauseMs: 10, milliseconds: 5000 };
const CONFIRMATIONS = 2;

export const RESULT_RULES = defineRules({
  "result-metrics": {
    severity: "error",
    requires: "A result must have the requested metrics, in the requested order",
    source: "pmFetch(3); pmcd matches value sets to requests by position",
    fix: "Give each requested PMID one value set, with an error code or no values where there is nothing to say.",
  },
  "fetch-unknown": {
    severity: "warning",
    requires: "A metric that has a descriptor should be known to fetch",
    source: "pmdaFetch(3)",
    fix:
      "Add its case to the fetch callback. For a value that is not available, return no values or PM_ERR_APPVERSION.",
  },
  "fetch-error": {
    severity: "error",
    requires: "A fetch must not fail for a mistake in the agent",
    source: "pmdaFetch(3). PM_ERR_GENERIC, PM_ERR_TYPE, PM_ERR_CONV, EINVAL, EFAULT and EBADF are taken for that",
    fix: "See the log. A Python callback returns [value, 1]. For a missing source, return no values or PM_ERR_AGAIN.",
  },
  "no-values": {
    severity: "warning",
    requires: "An agent should give a value for some metric",
    source: "Without any, no rule about values has been tested",
    fix: "Give the agent its source, its configuration or its rights, and check again.",
  },
  "profile-ignored": {
    severity: "error",
    requires: "A fetch must leave out the instances that the profile excludes",
    source: "pmdaProfile(3), pmAddProfile(3); pmcd does not filter results",
    fix: "Use pmdaFetch, or test each instance with __pmInProfile.",
  },
});

export function isAsRequested(sets: ValueSet[], metrics: Named[]): boolean {
  return sets.length === metrics.length &&
    sets.every(({ pmid }, index: number): boolean => pmid === metrics[index].pmid);
}

export class Fetches {
  readonly #counters = new CounterHistory();

  constructor(private readonly inspection: Inspection) {}

  /** The metrics that are safe to fetch together. */
  get harmless(): Described[] {
    const { known, inquiry } = this.inspection;
    return [...known.fetchable.keys()].filter((metric: Described): boolean => !inquiry.avoids(fetchRequest([metric])));
  }

  #attemptAgain(metrics: Described[], profile: Profile): Reply<ValueSet[]> {
    if (this.inspection.isCold) this.inspection.freshen();
    return this.inspection.attempt(fetchRequest(metrics, profile));
  }

  #narrow(metrics: Described[], profile: Profile, incident: Incident): boolean {
    const { inspection } = this;
    if (metrics.length === 1) {
      return narrowToInstance(inspection, fetchRequest(metrics, profile), metrics[0].desc.indom, incident);
    }
    const fails = (part: Described[]): boolean => this.#attemptAgain(part, profile).incident !== undefined;
    inspection.reportIncident(incident, fetchRequest(smallestFailing(metrics, fails, !isFatal(incident)), profile));
    return true;
  }

  #reportDisorder(metrics: Described[], profile: Profile, sets: ValueSet[]): void {
    const guilty = smallestFailing(metrics, (part: Described[]): boolean => {
      const { answer } = this.#attemptAgain(part, profile);
      if (!answer || isAsRequested(answer, part)) return false;
      sets = answer;
      return true;
    });
    const shown = (items: { pmid: number }[]): string =>
      items.slice(0, 8).map(({ pmid }) => formatPmid(pmid)).join(" ") || "nothing";
    const request = fetchRequest(guilty, profile);
    const rule = RESULT_RULES["result-metrics"];
    const seen = `asking for ${shown(guilty)} gave ${shown(sets)}`;
    this.inspection.report(rule, request.subject, seen, commandsFor([request]), { cause: rule.name });
    this.inspection.inquiry.avoid(request);
  }

  /** There is no answer unless the result has the right metrics. */
  #fetch(metrics: Described[], profile: Profile = WHOLE_PROFILE): Reply<ValueSet[]> {
    const reply = this.inspection.ask(
      fetchRequest(metrics, profile),
      (incident) => this.#narrow(metrics, profile, incident),
    );
    if (!reply.answer || isAsRequested(reply.answer, metrics)) return reply;
    this.#reportDisorder(metrics, profile, reply.answer);
    return { log: reply.log };
  }

  /** An instance may have come and gone since the listing. Only one that keeps coming back unlisted is wrong. */
  #checkMembership(metrics: Described[], index: number, { values }: ValueSet): void {
    const { inspection } = this;
    const { name, desc: { indom } } = metrics[index];
    const request = fetchRequest(metrics);
    let strangers = unlisted(inspection, indom, values.map(({ inst }): number => inst));
    for (let round = 0; round < CONFIRMATIONS && strangers.length > 0; round++) {
      const again = new Set(inspection.askAgain(request).answer?.[index]?.values.map(({ inst }): number => inst));
      strangers = unlisted(inspection, indom, strangers.filter((inst: number): boolean => again.has(inst)));
    }
    if (strangers.length === 0) return;
    const seen = `instance ${strangers[0]} is not in ${formatIndom(indom)}`;
    const commands = [instanceRequest(indom).command, request.command];
    inspection.report(VALUE_RULES["value-instance"], name, seen, commands, { cause: `strangers in ${indom}` });
  }

  #judgeError(metric: Described, code: number, command: string, log: string[]): void {
    const { inspection } = this;
    const seen = `it gave ${refusalText(code)}`;
    if (code === ErrorCode.PMID && !hasGone(inspection, metric)) {
      inspection.report(RESULT_RULES["fetch-unknown"], metric.name, seen, [descRequest(metric).command, command]);
    } else if (MISTAKES.has(code) || DROPS_AGENT.has(code)) {
      // As one metric's error, a timeout may be that of its source.
      if (!MISTAKES.has(code)) inspection.known.timedOut.set(metric, code);
      const circumstance = {
        cause: `fetch-error ${code}`,
        severity: MISTAKES.has(code) ? "error" : "warning",
        log,
      } as const;
      inspection.report(RESULT_RULES["fetch-error"], metric.name, seen + logQuotation(log), [command], circumstance);
    }
  }

  /** Each of these has been fetched alone. */
  #reportRefusedBatch(metrics: Described[], code: number, log: string[]): void {
    const isRefused = (part: Described[]): boolean => this.#attemptAgain(part, WHOLE_PROFILE).code === code;
    const guilty = isRefused(metrics) ? smallestFailing(metrics, isRefused) : [];
    if (guilty.length < 2) return;
    const { subject, command } = fetchRequest(guilty);
    const seen = `together these gave ${refusalText(code)}, and each alone did not${logQuotation(log)}`;
    const circumstance = { severity: MISTAKES.has(code) ? "error" : "warning", cause: `batch ${code}`, log } as const;
    this.inspection.report(RESULT_RULES["fetch-error"], subject, seen, [command], circumstance);
  }

  /** Applies every rule about a result. */
  judge(metrics: Described[]): ValueSet[] | undefined {
    const { inspection } = this;
    const { answer: sets, code, incident, log } = this.#fetch(metrics);
    const { command } = fetchRequest(metrics);
    const isFirst = metrics.length === 1 || inspection.isCold;
    if (code !== undefined && !incident && isFirst) this.#judgeError(metrics[0], code, command, log);
    else if (isRefusal(code) && !incident) this.#reportRefusedBatch(metrics, code, log);
    sets?.forEach((set: ValueSet, index: number): void => {
      const metric = metrics[index];
      const isGarbled = inspection.inquiry.garbled.has(metric.pmid);
      const flaws = [...flawsInValues(set, metric.desc)].filter(([rule]) =>
        !(isGarbled && rule === VALUE_RULES["value-length"])
      );
      for (const [rule, seen] of flaws) {
        const cause = rule === VALUE_RULES["value-duplicate"] ? duplicatesCause(metric.desc.indom) : undefined;
        inspection.report(rule, metric.name, seen, [descRequest(metric).command, command], { cause });
      }
      if (set.error) this.#judgeError(metric, set.error, command, metrics.length === 1 ? log : []);
      if (set.values.length > 0) inspection.known.valued.add(metric.pmid);
      if (flaws.length === 0 && !isGarbled && !inspection.isCold) {
        this.#counters.observe(metric, set, inspection.prober.generation, command);
      }
      if (isFirst && metric.desc.indom !== NO_INDOM) this.#checkMembership(metrics, index, set);
    });
    return sets;
  }

  alone(metrics: Described[]): void {
    for (const metric of metrics) {
      const [set] = this.judge([metric]) ?? [];
      const instances = metric.desc.indom === NO_INDOM ? [] : set?.values.slice(0, 2).map(({ inst }): number => inst);
      if (set) this.inspection.known.fetchable.set(metric, instances);
    }
  }

  #inBatches(choose: (metrics: Described[]) => Described[]): void {
    for (const batch of chunked(choose(this.harmless), BATCH_SIZE)) this.judge(batch);
  }

  together(): void {
    this.#inBatches((metrics) => metrics);
    this.#inBatches((metrics) => metrics.sort((a, b): number => b.pmid - a.pmid));
    // pmcd passes on a PMID as often as the client names it.
    this.#inBatches((metrics) => metrics.flatMap((metric: Described): Described[] => [metric, metric]));
    const { most, fewest, pauseMs, milliseconds } = COUNTER_ROUNDS;
    const deadline = performance.now() + milliseconds;
    const hasCounters = this.harmless.some(isCounter);
    for (let round = 0; hasCounters && round < most && (round < fewest || performance.now() < deadline); round++) {
      this.#inBatches((metrics) => metrics.filter(isCounter));
      sleep(pauseMs);
    }
    this.#counters.report(this.inspection);
  }

  #examineProfile(metrics: Described[], indom: number, profile: Profile): void {
    const isWanted = isInProfile(profile, indom);
    this.#fetch(metrics, profile).answer?.forEach(({ values }: ValueSet, index: number): void => {
      const unwanted = values.find(({ inst }): boolean => !isWanted(inst));
      if (!unwanted) return;
      const request = fetchRequest([metrics[index]], profile);
      const seen = `instance ${unwanted.inst} came all the same`;
      this.inspection.report(RESULT_RULES["profile-ignored"], request.subject, seen, commandsFor([request]));
    });
  }

  underProfiles(): void {
    const { fetchable, indoms } = this.inspection.known;
    for (const [indom, users] of indoms) {
      for (const exclude of [true, false]) {
        const isUsable = (metric: Described): boolean =>
          fetchable.get(metric)?.[0] !== undefined && !this.inspection.inquiry.avoids(fetchRequest([metric]));
        const metrics = users.filter(isUsable).slice(0, BATCH_SIZE);
        if (metrics.length === 0) continue;
        const profile = {
          exclude: false,
          indoms: [{ indom, exclude, instances: fetchable.get(metrics[0])!.slice(0, 1) }],
        };
        this.inspection.examine("profile", (): void => this.#examineProfile(metrics, indom, profile));
      }
    }
  }
}

/** Where errors explain it, there is no need to say so. */
export function checkAnyValues(inspection: Inspection, valuedCount: number): void {
  const [metric] = inspection.known.metrics;
  const isExplained = inspection.inquiry.findings.all.some(({ severity, request }) =>
    severity === "error" && request === "fetch"
  );
  if (valuedCount > 0 || !metric || isExplained) return;
  const [failing] = inspection.known.timedOut;
  if (failing) {
    const [{ name }, code] = failing;
    const seen = `it gave ${refusalText(code)}, and no metric gave a value`;
    const commands = [fetchRequest([failing[0]]).command];
    return inspection.report(RESULT_RULES["fetch-error"], name, seen, commands, { cause: `fetch-error ${code}` });
  }
  const seen = `none of ${inspection.known.described.size} did`;
  inspection.report(RESULT_RULES["no-values"], "all metrics", seen, [fetchRequest([metric]).command]);
}
