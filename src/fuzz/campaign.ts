// A whole run of fuzz, as its parent sees it: the survey, the crew, and their news.
import { pmcdAttributes } from "../connection/attributes.ts";
import { plural } from "../output/escape.ts";
import { InputError } from "../probe/inputs/errors.ts";
import { sleep } from "../system/descriptors.ts";
import type { Anatomy, Briefing, KnownMetric } from "./briefing.ts";
import { Coverage } from "./coverage.ts";
import { Crew } from "./crew.ts";
import type { News } from "./news.ts";
import { hangSecondsOf } from "./replay.ts";
import type { Specimen } from "./observed_copy.ts";
import type { Report } from "./report.ts";
import { type Survey, surveyEach, type SurveyOptions } from "./survey.ts";
import { victimsOf } from "./victims.ts";

const NAMELESS =
  "the agent has no symbols; for its functions and lines, build it with -g or install its debug information";
/** The time in which metrics are fetched one by one. */
const SURVEY = { share: 1 / 4, leastMs: 10_000 };
const POLL_MS = 50;
/** For a worker to finish with a fault that it has met, besides the wait for one hang. */
const OVERTIME_MS = 10_000;

export interface Orders extends Pick<Briefing, "seed" | "mayStore" | "skips" | "caseLimit"> {
  /** Infinity for no limit. */
  seconds: number;
  jobs: number;
}

export interface Spectator {
  /** About twenty times a second. It may throw, to end the run. */
  progress(): void;
  found(report: Report): void;
}

function anatomyOf(
  { inventory: { domain, metrics, subtrees }, descs, broken, instances, flags, notes }: Survey,
): Anatomy {
  const known = metrics.flatMap((metric): [number, KnownMetric][] =>
    descs.has(metric.pmid) ? [[metric.pmid, { ...metric, desc: descs.get(metric.pmid)! }]] : []
  );
  if (known.length === 0) {
    throw new InputError(
      ["a second copy of the agent described no metric, so there is nothing to fuzz", ...notes].join("; "),
    );
  }
  return { domain: domain!, metrics: new Map(known), broken, instances, subtrees, flags };
}

export class Campaign {
  coverage: Coverage = new Coverage([]);
  /** By cause. */
  readonly #shrunk = new Map<string, Report>();
  readonly #unshrunk = new Map<string, Report>();
  readonly #doubts = new Map<string, string>();
  readonly #notes: string[] = [];

  constructor(
    private readonly specimen: Specimen,
    private readonly orders: Orders,
    private readonly spectator: Spectator,
  ) {}

  get reports(): Report[] {
    const all = [...this.#shrunk.values(), ...this.#unshrunk.values()];
    return [...Map.groupBy(all, ({ root }): string => root).values()].map(([first]): Report => first);
  }

  get notes(): string[] {
    const doubts = [...this.#doubts].filter(([cause]) => !this.#shrunk.has(cause) && !this.#unshrunk.has(cause));
    const size = this.reports.filter(({ isLeast }): boolean => !isLeast).length;
    const haste = size > 0 ? [`there was no time to shrink ${plural(size, "finding")} all the way`] : [];
    const advice = this.reports.some(({ isNameless }): boolean => isNameless) ? [NAMELESS] : [];
    return [...this.#notes, ...advice, ...doubts.map(([, text]): string => text), ...haste, ...this.coverage.notes];
  }

  #hear(news: News): void {
    if (news.kind === "failure") throw new InputError(news.text);
    if (news.kind === "progress") return this.coverage.add(news);
    if (news.kind === "doubt") return void this.#doubts.set(news.cause, news.text);
    const { report, isShrunk } = news;
    if (!isShrunk) return void this.#unshrunk.set(report.cause, report);
    this.#unshrunk.delete(report.cause);
    this.#shrunk.set(report.cause, report);
    if (this.reports.includes(report)) this.spectator.found(report);
  }

  #prepare(options: SurveyOptions): Briefing {
    const { specimen, orders: { seconds, jobs: _, ...orders } } = this;
    const started = Date.now();
    const survey = surveyEach(
      { ...specimen, timeoutSeconds: hangSecondsOf({ specimen }) },
      { ...options, hurryAt: performance.now() + Math.max(SURVEY.leastMs, seconds * 1000 * SURVEY.share) },
      false,
    );
    const { startSeconds, slowestSeconds, flags } = survey;
    if (startSeconds === undefined) throw new InputError("a second copy of the agent does not start");
    const anatomy = anatomyOf(survey);
    const victims = victimsOf(survey);
    this.coverage = new Coverage(victims);
    this.#notes.push(...survey.notes, ...victims.length > 0 ? [] : ["the agent reads no file and runs no program"]);
    const attributes = specimen.attributes.length > 0 ? specimen.attributes : pmcdAttributes({ name: "", flags });
    // However long the survey has taken, half of the time is left.
    const endsAt = Math.max(started + seconds * 1000, Date.now() + seconds * 500);
    return { ...orders, specimen, anatomy, victims, attributes, startSeconds, slowestSeconds, endsAt };
  }

  /** What it has found stays, whatever it throws. */
  run(options: SurveyOptions): void {
    const briefing = this.#prepare(options);
    const crew = new Crew(briefing);
    const dismissal = briefing.endsAt + OVERTIME_MS + hangSecondsOf(briefing) * 1000;
    try {
      for (let count = 0; count < this.orders.jobs; count++) crew.hire();
      while (!crew.isDone && Date.now() < dismissal) {
        sleep(POLL_MS);
        for (const news of crew.takeNews()) this.#hear(news);
        this.spectator.progress();
      }
    } finally {
      crew.dismiss();
    }
  }
}
