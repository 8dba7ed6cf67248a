// Fetches: each metric alone, in batches, and under profiles.
import { ErrorCode, NO_INDOM } from "../../codec/constants.ts";
import { formatIndom } from "../../codec/format.ts";
import type { Profile, ValueSet } from "../../codec/pdu.ts";
import { ALL_STATE_FLAGS } from "../../connection/state_changes.ts";
import type { Described } from "../../harness/agent_model.ts";
import { CONNECTION_ERRORS, isRefusal, MISTAKES, refusalText } from "../../harness/error_codes.ts";
import type { Reply } from "../../harness/readiness.ts";
import { descRequest, fetchRequest, instanceRequest, type Request, WHOLE_PROFILE } from "../../harness/requests.ts";
import { logQuotation } from "../../harness/symptoms/log.ts";
import { duplicatesCause } from "../../rules/instances.ts";
import type { Flaw } from "../../rules/table.ts";
import { flawInResult, flawsInValues, flawUnderProfile } from "../../rules/values.ts";
import { sleep } from "../../system/descriptors.ts";
import { chunked } from "../../system/lists.ts";
import type { Inspection } from "../inspection.ts";
import type { Details } from "../reporting.ts";
import { CounterHistory, isCounter } from "./counters.ts";
import { unlisted } from "./instances.ts";
import { hasGone } from "./names.ts";

export const BATCH_SIZE = 1024;
/** The time is a guard against an agent whose fetches are slow. */
const COUNTER_ROUNDS = { most: 8, fewest: 2, pauseMs: 10, milliseconds: 5000 };
const CONFIRMATIONS = 2;
const TIMESTAMP = { rule: "result-timestamp", seen: "its seconds were above 0x3f" } as const;

function lastSetsOf(replies: Reply<unknown>[]): ValueSet[] {
  return replies.at(-1)!.answer as ValueSet[] ?? [];
}

export class Fetches {
  readonly #counters = new CounterHistory();

  constructor(private readonly inspection: Inspection) {}

  /** The metrics that are safe to fetch together. */
  get harmless(): Described[] {
    const { known, state } = this.inspection;
    return [...known.fetchable.keys()].filter((metric: Described): boolean => !state.avoids(fetchRequest([metric])));
  }

  /** There is no answer unless the result has the right metrics. */
  #fetch(metrics: Described[], profile: Profile = WHOLE_PROFILE): Reply<ValueSet[]> {
    const { inspection } = this;
    const request = fetchRequest(metrics, profile);
    const reply = inspection.ask(request);
    let flaw = reply.answer && flawInResult(reply.answer, request.pmids!);
    if (!flaw) return reply;
    const { steps } = inspection.reporting.smallest(inspection.scenarioOf([request]), (replies, { steps }): boolean => {
      const again = replies[0].answer && flawInResult(lastSetsOf(replies), (steps[0] as Request).pmids!);
      flaw = again as Flaw ?? flaw;
      return again !== undefined;
    });
    inspection.report(flaw[0], undefined, flaw[1], steps, { cause: flaw[0] });
    inspection.state.avoid(steps[0] as Request);
    return { log: reply.log };
  }

  /** Reports what is wrong with one metric's part of a result. `isWrong` tells whether a fetch of fewer shows it too. */
  #report(
    flaw: Flaw,
    metric: Described,
    request: Request,
    isWrong: (set: ValueSet) => boolean,
    details: Details,
  ): void {
    const shows = (replies: Reply<unknown>[]): boolean =>
      lastSetsOf(replies).some((set: ValueSet): boolean => set.pmid === metric.pmid && isWrong(set));
    this.inspection.report(flaw[0], metric.name, flaw[1], [request], {
      ...details,
      ...request.pmids!.length > 1 && { shows },
    });
  }

  /** An instance may have come and gone since the listing. Only one that keeps coming back unlisted is wrong. */
  #checkMembership(metrics: Described[], index: number, { values }: ValueSet): void {
    const { inspection } = this;
    const { desc: { indom } } = metrics[index];
    const request = fetchRequest(metrics);
    let strangers = unlisted(inspection, indom, values.map(({ inst }): number => inst));
    for (let round = 0; round < CONFIRMATIONS && strangers.length > 0; round++) {
      const again = new Set(inspection.askAgain(request).answer?.[index]?.values.map(({ inst }): number => inst));
      strangers = unlisted(inspection, indom, strangers.filter((inst: number): boolean => again.has(inst)));
    }
    if (strangers.length === 0) return;
    const seen = `instance ${strangers[0]} is not in ${formatIndom(indom)}`;
    const isWrong = (set: ValueSet): boolean => set.values.some(({ inst }): boolean => inst === strangers[0]);
    const details = { cause: `strangers in ${indom}`, context: [instanceRequest(indom)] };
    this.#report(["value-instance", seen], metrics[index], request, isWrong, details);
  }

  #judgeError(metric: Described, code: number, request: Request, log: string[]): void {
    const { inspection } = this;
    const seen = `it gave ${refusalText(code)}`;
    const isWrong = ({ error }: ValueSet): boolean => error === code;
    if (code === ErrorCode.PMID && !hasGone(inspection, metric)) {
      this.#report(["fetch-unknown", seen], metric, request, isWrong, { context: [descRequest(metric)] });
    } else if (MISTAKES.has(code) || CONNECTION_ERRORS.has(code)) {
      // As one metric's error, a timeout may be that of its source.
      if (!MISTAKES.has(code)) inspection.known.timedOut.set(metric, code);
      const details: Details = {
        cause: `fetch-error ${code}`,
        severity: MISTAKES.has(code) ? "error" : "warning",
        log,
      };
      this.#report(["fetch-error", seen + logQuotation(log)], metric, request, isWrong, details);
    }
  }

  /** Each of these has been fetched alone. */
  #reportRefusedBatch(request: Request, code: number, log: string[]): void {
    const { inspection } = this;
    const isRefused = ([reply]: Reply<unknown>[]): boolean => reply?.code === code;
    const whole = inspection.scenarioOf([request]);
    if (!isRefused(inspection.reporting.reproducer.repliesIn(whole))) return;
    const steps = inspection.reporting.smallest(whole, isRefused).steps as Request[];
    if (steps[0].pmids!.length < 2) return;
    const seen = `together these gave ${refusalText(code)}, and each alone did not${logQuotation(log)}`;
    const severity = MISTAKES.has(code) ? "error" : "warning";
    inspection.report("fetch-error", undefined, seen, steps, { severity, cause: `batch ${code}`, log });
  }

  /** Applies every rule about a result. */
  judge(metrics: Described[]): ValueSet[] | undefined {
    const { inspection } = this;
    const { answer: sets, code, symptom, log } = this.#fetch(metrics);
    const request = fetchRequest(metrics);
    const isFirst = metrics.length === 1 || inspection.isCold;
    if (code !== undefined && !symptom && isFirst) this.#judgeError(metrics[0], code, request, log);
    else if (isRefusal(code) && !symptom) this.#reportRefusedBatch(request, code, log);
    sets?.forEach((set: ValueSet, index: number): void => {
      const metric = metrics[index];
      const isGarbled = inspection.state.garbled.has(metric.pmid);
      const flaws = [...flawsInValues(set, metric.desc)].filter(([rule]) => !(isGarbled && rule === "value-length"));
      for (const [rule, seen] of flaws) {
        const cause = rule === "value-duplicate" ? duplicatesCause(metric.desc.indom) : undefined;
        const isWrong = (again: ValueSet): boolean =>
          flawsInValues(again, metric.desc).some(([other]) => other === rule);
        this.#report([rule, seen], metric, request, isWrong, { cause, context: [descRequest(metric)] });
      }
      if (set.error) this.#judgeError(metric, set.error, request, metrics.length === 1 ? log : []);
      if (set.values.length > 0) inspection.known.valued.add(metric.pmid);
      if (flaws.length === 0 && !isGarbled && !inspection.isCold) {
        this.#counters.observe(metric, set, inspection.agents.generation, request);
      }
      if (isFirst && metric.desc.indom !== NO_INDOM) this.#checkMembership(metrics, index, set);
    });
    return sets;
  }

  /** After a fetch of this metric alone. */
  #checkTimestamp(metric: Described): void {
    const { inspection } = this;
    const seconds = inspection.agents.running?.agent.lastResultSeconds ?? 0;
    if (seconds <= ALL_STATE_FLAGS || inspection.state.findings.knowsCauseOf(TIMESTAMP)) return;
    inspection.report(TIMESTAMP.rule, "all metrics", TIMESTAMP.seen, [fetchRequest([metric])]);
  }

  alone(metrics: Described[]): void {
    for (const metric of metrics) {
      const [set] = this.judge([metric]) ?? [];
      const instances = metric.desc.indom === NO_INDOM ? [] : set?.values.slice(0, 2).map(({ inst }): number => inst);
      if (set) this.inspection.known.fetchable.set(metric, instances);
      if (set) this.#checkTimestamp(metric);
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

  #examineProfile(metrics: Described[], profile: Profile): void {
    this.#fetch(metrics, profile).answer?.forEach((set: ValueSet, index: number): void => {
      const metric = metrics[index];
      const flaw = flawUnderProfile(set, metric.desc, profile);
      if (flaw) this.inspection.report(flaw[0], metric.name, flaw[1], [fetchRequest([metric], profile)]);
    });
  }

  underProfiles(): void {
    const { fetchable, indoms } = this.inspection.known;
    for (const [indom, users] of indoms) {
      for (const exclude of [true, false]) {
        const isUsable = (metric: Described): boolean =>
          fetchable.get(metric)?.[0] !== undefined && !this.inspection.state.avoids(fetchRequest([metric]));
        const metrics = users.filter(isUsable).slice(0, BATCH_SIZE);
        if (metrics.length === 0) continue;
        const profile = {
          exclude: false,
          indoms: [{ indom, exclude, instances: fetchable.get(metrics[0])!.slice(0, 1) }],
        };
        this.inspection.examine("profile", (): void => this.#examineProfile(metrics, profile));
      }
    }
  }
}

/** Where errors explain it, there is no need to say so. */
export function checkAnyValues(inspection: Inspection, valuedCount: number): void {
  const [metric] = inspection.known.metrics;
  const isExplained = inspection.state.findings.all.some(({ severity, request }) =>
    severity === "error" && request === "fetch"
  );
  if (valuedCount > 0 || !metric || isExplained) return;
  const [failing] = inspection.known.timedOut;
  if (failing) {
    const [{ name }, code] = failing;
    const seen = `it gave ${refusalText(code)}, and no metric gave a value`;
    return inspection.report("fetch-error", name, seen, [fetchRequest([failing[0]])], { cause: `fetch-error ${code}` });
  }
  const seen = `none of ${inspection.known.described.size} did`;
  inspection.report("no-values", "all metrics", seen, [fetchRequest([metric])]);
}
