// Fetches: each metric alone, in batches, and under profiles.
import { isInProfile } from "../../agent/agent.ts";
import { ErrorCode, NO_INDOM } from "../../codec/constants.ts";
import { formatIndom, formatPmid } from "../../codec/format.ts";
import type { Profile, ValueSet } from "../../codec/pdu.ts";
import type { Connection } from "../../connection/connection.ts";
import { sleep } from "../../system/descriptors.ts";
import { type Described, type Inspection, isFatal, operandOf, refusalText, WHOLE_PROFILE } from "../inspection.ts";
import { narrowToInstance, smallestFailing } from "../narrowing.ts";
import { commandsFor, type Step } from "../prober.ts";
import { defineRules } from "../rule.ts";
import { CounterHistory, isCounter } from "./counters.ts";
import { ownIndoms } from "./descriptors.ts";
import { listingStep, unlisted } from "./instances.ts";
import type { Incident } from "./life.ts";
import { flawsInValues, VALUE_RULES } from "./values.ts";

const BATCH_SIZE = 1024;
const COUNTER_ROUNDS = { most: 10, pauseMs: 20, milliseconds: 2000 };
const CONFIRMATIONS = 2;
const QUIET_ERRORS: readonly number[] = [ErrorCode.AGAIN, ErrorCode.APP_VERSION, ErrorCode.PERMISSION];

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
  "profile-ignored": {
    severity: "error",
    requires: "A fetch must leave out the instances that the profile excludes",
    source: "pmdaProfile(3), pmAddProfile(3); pmcd does not filter results",
    fix: "Use pmdaFetch, or test each instance with __pmInProfile.",
  },
});

function fetchStep(metrics: Described[], profile: Profile = WHOLE_PROFILE): Step {
  const subject = metrics.slice(0, 3).map(({ name }): string => name).join(", ") +
    (metrics.length > 3 ? ` and ${metrics.length - 3} more` : "");
  return { subject, command: `fetch ${metrics.map(operandOf).join(" ")}`, profile };
}

function fetchOf(metrics: Described[]): (agent: Connection) => ValueSet[] {
  return (agent: Connection): ValueSet[] => agent.fetch(metrics.map(({ pmid }): number => pmid));
}

function isAsRequested(sets: ValueSet[], metrics: Described[]): boolean {
  return sets.length === metrics.length &&
    sets.every(({ pmid }, index: number): boolean => pmid === metrics[index].pmid);
}

class Fetches {
  readonly #counters = new CounterHistory();
  /** The metrics that are safe to fetch together, and an instance that each gave a value for. */
  readonly #harmless = new Map<Described, number | undefined>();

  constructor(private readonly inspection: Inspection) {}

  #setAside(metric: Described): void {
    this.#harmless.delete(metric);
    this.inspection.sound.delete(fetchStep([metric]).command);
  }

  #narrow(metrics: Described[], step: Step, incident: Incident): boolean {
    const { inspection } = this;
    if (metrics.length === 1) {
      return narrowToInstance(inspection, { step, indom: metrics[0].desc.indom, incident }, fetchOf(metrics));
    }
    const fails = (part: Described[]): boolean =>
      inspection.attempt(fetchStep(part, step.profile), fetchOf(part)).incident !== undefined;
    const guilty = smallestFailing(metrics, fails, !isFatal(incident));
    inspection.reportIncident(incident, fetchStep(guilty, step.profile));
    guilty.forEach((metric: Described): void => this.#setAside(metric));
    return true;
  }

  #reportDisorder(metrics: Described[], profile: Profile, sets: ValueSet[]): void {
    const guilty = smallestFailing(metrics, (part: Described[]): boolean => {
      const { answer } = this.inspection.attempt(fetchStep(part, profile), fetchOf(part));
      if (!answer || isAsRequested(answer, part)) return false;
      sets = answer;
      return true;
    });
    const shown = (items: { pmid: number }[]): string =>
      items.slice(0, 8).map(({ pmid }) => formatPmid(pmid)).join(" ") || "nothing";
    const step = fetchStep(guilty, profile);
    this.inspection.report(
      RESULT_RULES["result-metrics"],
      step.subject,
      `asking for ${shown(guilty)} gave ${shown(sets)}`,
      commandsFor(step),
    );
    guilty.forEach((metric: Described): void => this.#setAside(metric));
  }

  /** Nothing unless the result has the right metrics. */
  #fetch(metrics: Described[], profile: Profile = WHOLE_PROFILE): ValueSet[] | undefined {
    const step = fetchStep(metrics, profile);
    const { answer, incident } = this.inspection.ask(
      step,
      fetchOf(metrics),
      (incident) => this.#narrow(metrics, step, incident),
    );
    if (incident && metrics.length === 1) this.#setAside(metrics[0]);
    if (!answer || isAsRequested(answer, metrics)) return answer;
    this.#reportDisorder(metrics, profile, answer);
  }

  /** An instance may have come and gone since the listing. Only one that keeps coming back unlisted is wrong. */
  #checkMembership(metric: Described, { values }: ValueSet): void {
    const { inspection } = this;
    const { indom } = metric.desc;
    let strangers = unlisted(inspection, indom, values.map(({ inst }): number => inst));
    for (let round = 0; round < CONFIRMATIONS && strangers.length > 0; round++) {
      const again = new Set(this.#fetch([metric])?.[0].values.map(({ inst }): number => inst));
      strangers = unlisted(inspection, indom, strangers.filter((inst: number): boolean => again.has(inst)));
    }
    if (strangers.length === 0) return;
    const commands = [listingStep(indom).command, fetchStep([metric]).command];
    inspection.report(
      VALUE_RULES["value-instance"],
      metric.name,
      `instance ${strangers[0]} is not in ${formatIndom(indom)}`,
      commands,
    );
  }

  #judge(metrics: Described[]): ValueSet[] | undefined {
    const sets = this.#fetch(metrics);
    const { inspection } = this;
    const { command } = fetchStep(metrics);
    sets?.forEach((set: ValueSet, index: number): void => {
      const metric = metrics[index];
      const flaws = [...flawsInValues(set, metric.desc)];
      for (const [rule, seen] of flaws) {
        inspection.report(rule, metric.name, seen, [`desc ${operandOf(metric)}`, command]);
      }
      if (flaws.length === 0) this.#counters.observe(metric, set, inspection.prober.generation, command);
    });
    return sets;
  }

  alone(): void {
    for (const metric of this.inspection.described) {
      this.#harmless.set(metric, undefined);
      const [set] = this.#judge([metric]) ?? [];
      const { command } = fetchStep([metric]);
      if (!set) this.#setAside(metric);
      if (set?.error === ErrorCode.PMID) {
        this.inspection.report(RESULT_RULES["fetch-unknown"], metric.name, `it gave ${refusalText(set.error)}`, [
          `desc ${operandOf(metric)}`,
          command,
        ]);
      }
      // An agent logs any other error, and would fill its log if this were repeated.
      if (set?.error && !QUIET_ERRORS.includes(set.error)) this.inspection.sound.delete(command);
      if (!set?.values.length || metric.desc.indom === NO_INDOM) continue;
      if (this.#harmless.has(metric)) this.#harmless.set(metric, set.values[0].inst);
      this.#checkMembership(metric, set);
    }
  }

  #inBatches(choose: (metrics: Described[]) => Described[]): void {
    const metrics = choose([...this.#harmless.keys()]);
    for (let start = 0; start < metrics.length; start += BATCH_SIZE) {
      this.#judge(metrics.slice(start, start + BATCH_SIZE));
    }
  }

  together(): void {
    this.#inBatches((metrics) => metrics);
    this.#inBatches((metrics) => metrics.sort((a, b): number => b.pmid - a.pmid));
    const deadline = performance.now() + COUNTER_ROUNDS.milliseconds;
    for (let round = 0; round < COUNTER_ROUNDS.most && performance.now() < deadline; round++) {
      this.#inBatches((metrics) => metrics.filter(isCounter));
      sleep(COUNTER_ROUNDS.pauseMs);
    }
    this.#counters.report(this.inspection);
  }

  underProfiles(): void {
    for (const [indom, users] of ownIndoms(this.inspection)) {
      for (const exclude of [true, false]) {
        const metrics = users.filter((metric: Described): boolean => this.#harmless.get(metric) !== undefined).slice(
          0,
          BATCH_SIZE,
        );
        if (metrics.length === 0) continue;
        const profile = { exclude: false, indoms: [{ indom, exclude, instances: [this.#harmless.get(metrics[0])!] }] };
        const isWanted = isInProfile(profile, indom);
        this.#fetch(metrics, profile)?.forEach(({ values }: ValueSet, index: number): void => {
          const unwanted = values.find(({ inst }): boolean => !isWanted(inst));
          const step = fetchStep([metrics[index]], profile);
          if (unwanted) {
            this.inspection.report(
              RESULT_RULES["profile-ignored"],
              step.subject,
              `instance ${unwanted.inst} came all the same`,
              commandsFor(step),
            );
          }
        });
      }
    }
  }
}

export function checkResults(inspection: Inspection): void {
  const fetches = new Fetches(inspection);
  fetches.alone();
  fetches.together();
  fetches.underProfiles();
}
