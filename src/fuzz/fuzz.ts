// A whole run of fuzz, as its parent sees it: the survey, the workers, and their events.
import { pmcdAttributes } from "../connection/attributes.ts";
import type { Finding, FindingKey } from "../findings/finding.ts";
import type { Emit, Outcome } from "../findings/outcome.ts";
import { Selection } from "../findings/selection.ts";
import { untestedMetrics, untestedSources } from "../findings/untested.ts";
import type { LaunchSpec } from "../harness/launch_spec.ts";
import { type Proof, quickSecondsAfter } from "../harness/reproducer.ts";
import { undamagedServers } from "../harness/servers/untested.ts";
import { surveyEach } from "../harness/survey.ts";
import { type Untested, untested } from "../harness/untested.ts";
import { WorkerPool } from "../harness/workers/pool.ts";
import type { WorkerFailure } from "../harness/workers/worker.ts";
import type { Namespace } from "../pmns/namespace.ts";
import { InputError } from "../probe/inputs/errors.ts";
import { sleep } from "../system/descriptors.ts";
import { PMCD_REPLY_SECONDS } from "../transports/channel.ts";
import { Coverage } from "./coverage.ts";
import { FuzzFindings } from "./findings.ts";
import type { FuzzConfig, WorkerEvent } from "./messages.ts";
import { realServersOf, serverTargetsOf, withServersRecorded } from "./server_targets.ts";
import { type FuzzTarget, targetsOf } from "./targets.ts";

/** Metrics are fetched one by one for a `share` of the time, and not at all once it is over by `overtimeMs`. */
const SURVEY = { share: 1 / 4, leastMs: 10_000, overtimeMs: 3000 };
const POLL_MS = 50;
/** What a run may take beyond its seconds, besides the wait for one hang. Cases end after `casesMs` of it. */
const OVERTIME = { casesMs: 8000, allMs: 10_000 };
const LEAST_CASES_MS = 1000;

export interface FuzzOptions extends Pick<FuzzConfig, "seed" | "mayStore" | "skips" | "caseLimit"> {
  namespace: Namespace;
  subtrees: string[];
  /** Infinity for no limit. */
  seconds: number;
  /** What the cases get however long the survey takes, given how many sources stand for their families. */
  caseSeconds?(leaders: number): number;
  jobs: number;
  /** The keys of the baseline, which a finding takes where it can. */
  recorded: readonly FindingKey[];
}

export class Fuzz {
  coverage: Coverage = new Coverage([]);
  /** Known once the survey has ended. */
  config: FuzzConfig | undefined;
  readonly #findings: FuzzFindings;
  readonly #hangSeconds: number;
  readonly #notes: string[] = [];
  readonly #untested: Untested[] = [];

  constructor(private readonly spec: LaunchSpec, private readonly options: FuzzOptions, private readonly emit: Emit) {
    this.#hangSeconds = Number.isFinite(spec.timeoutSeconds) ? spec.timeoutSeconds : PMCD_REPLY_SECONDS;
    this.#findings = new FuzzFindings(spec, new Selection(options.skips), options.recorded, this.#hangSeconds);
  }

  /** So far. */
  get outcome(): Outcome {
    const notes = [...this.#notes, ...this.#findings.notes];
    return { findings: this.#findings.all, notes, untested: [...this.#untested, ...this.coverage.untested] };
  }

  /** For one of the outcome's findings. */
  proofOf(finding: Finding): Proof {
    return this.#findings.proofOf(finding);
  }

  #take(event: WorkerEvent | WorkerFailure): void {
    if (event.kind === "failure") throw new InputError(event.text);
    if (event.kind === "progress") return this.coverage.add(event);
    if (event.kind === "doubt") return this.#findings.doubt(event.identity, event.text);
    const finding = this.#findings.add(event);
    if (finding) this.emit({ kind: "finding", finding });
  }

  #prepare(due: number): FuzzConfig {
    const { namespace, subtrees, seconds, seed, mayStore, skips, caseLimit } = this.options;
    const hangSeconds = this.#hangSeconds;
    const stopAt = performance.now() + seconds * 1000 + SURVEY.overtimeMs;
    const hurryAt = performance.now() + Math.max(SURVEY.leastMs, seconds * 1000 * SURVEY.share);
    const progress = (subject: string): void => this.emit({ kind: "progress", subject });
    const survey = surveyEach(
      { ...this.spec, timeoutSeconds: hangSeconds },
      { namespace, subtrees, hurryAt, stopAt, progress },
      false,
    );
    const { model, broken, flags, startSeconds, slowestSeconds, notes } = survey;
    if (startSeconds === undefined) throw new InputError("a second copy of the agent does not start");
    if (model.described.size === 0) {
      throw new InputError(
        ["a second copy of the agent described no metric, so there is nothing to fuzz", ...notes].join("; "),
      );
    }
    const { recording, studies } = survey;
    const realServers = realServersOf(recording);
    const isReal = ({ name, failures }: FuzzTarget): boolean =>
      !!failures && realServers.some((each) => each.name === name);
    const needsRealServers = realServers.some(({ name }): boolean => studies.get(name)?.isOptional === false);
    const all = [...serverTargetsOf(survey, this.spec.feeds), ...targetsOf(survey)];
    const targets = needsRealServers ? all.filter(isReal) : all;
    this.#untested.push(
      ...undamagedServers(recording, this.spec.feeds),
      ...untested(
        "sources",
        needsRealServers
          ? ["requests", ...new Set(all.filter((target) => !isReal(target)).map(({ name }) => name))]
          : [],
        "left alone, as the agent needs a real server, which other damage must not reach",
        "Use a server that can be recorded.",
      ),
    );
    this.coverage = new Coverage(targets);
    this.#notes.push(
      ...notes,
      ...targets.length > 0 ? [] : ["the agent reads no file, runs no program and asks no server"],
    );
    const excerpts = targets.filter(({ isExcerpt }) => isExcerpt).map(({ name }): string => name);
    this.#untested.push(
      ...untestedMetrics(model, survey.valued),
      ...untestedSources(survey),
      ...untested(
        "sources",
        excerpts,
        "only an excerpt was fuzzed",
        "`feed` a sample under 1 MiB with every kind of line.",
      ),
    );
    const attributes = this.spec.attributes.length > 0 ? this.spec.attributes : pmcdAttributes({ flags });
    const spec = { ...withServersRecorded(this.spec, survey), domain: model.inventory.domain, attributes };
    const waits = { hangSeconds, quickSeconds: quickSecondsAfter(slowestSeconds), startSeconds };
    // After a long survey, up to half of the time is made up for.
    const madeUp = Math.min(Date.now() + seconds * 500, due + OVERTIME.casesMs);
    const leaders = targets.filter(({ isLeader }): boolean => isLeader).length;
    const whole = Date.now() + (this.options.caseSeconds?.(leaders) ?? 0) * 1000;
    const endsAt = Math.max(due, madeUp, whole, Date.now() + Math.min(LEAST_CASES_MS, seconds * 500));
    this.#findings.spec = spec;
    return {
      studies,
      realServers,
      needsRealServers,
      spec,
      model,
      broken,
      flags,
      targets,
      seed,
      mayStore,
      skips,
      waits,
      caseLimit,
      endsAt,
    };
  }

  /** Its outcome stays, whatever it throws. */
  run(): void {
    const due = Date.now() + this.options.seconds * 1000;
    const config = this.config = this.#prepare(due);
    using pool = new WorkerPool<FuzzConfig, WorkerEvent>("fuzz", config);
    const from = this.options.caseSeconds ? config.endsAt : due;
    const lastMoment = Math.max(config.endsAt, from + OVERTIME.allMs + this.#hangSeconds * 1000);
    for (let count = 0; count < this.options.jobs; count++) pool.addWorker();
    while (!pool.isDone && Date.now() < lastMoment) {
      sleep(POLL_MS);
      for (const event of pool.takeEvents()) this.#take(event);
      this.emit({ kind: "progress", subject: "" });
    }
  }
}
