// All that an audit does with one agent on one transport.
import { stalenessWarning } from "../connection/discovery/freshness.ts";
import { type Finding, keyOf } from "../findings/finding.ts";
import { Findings } from "../findings/findings.ts";
import type { Outcome, RunEvent } from "../findings/outcome.ts";
import { Selection } from "../findings/selection.ts";
import { Fuzz } from "../fuzz/fuzz.ts";
import { canBeCopied } from "../harness/launch_spec.ts";
import { commandWord } from "../language/quoting.ts";
import { RULES } from "../rules/table.ts";
import { isFullyConfined } from "../sandbox/sandbox.ts";
import { canBeRun, newAmong } from "./base/recheck.ts";
import { Replay } from "./base/replay.ts";
import type { Build } from "./build.ts";
import { checkBuild } from "./checking.ts";
import { emptyResult, type FedInput, type Job, type JobEvent, type JobResult } from "./messages.ts";
import { Phases } from "./phases.ts";
import { refusalIn } from "./refusal.ts";

/** What `fuzz` may take beyond its time, to survey the agent and to shrink what it finds. */
const FUZZ_OVERTIME_SECONDS = 60;
const REPORT_MS = 1000;

export class JobRun {
  readonly #result: JobResult = emptyResult();
  readonly #phases: Phases;
  readonly #keys = new Set<string>();
  #causes = 0;
  #toldAt = 0;

  /** `base` is the same agent before the change, if that can be described. */
  constructor(
    private readonly job: Job,
    private readonly base: Build | undefined,
    private readonly tell: (event: JobEvent) => void,
  ) {
    this.#phases = new Phases(tell);
  }

  /** With portable subjects, and causes that no earlier phase has. */
  #unreported(findings: Finding[], build?: Build): Finding[] {
    const selection = new Selection(this.job.settings.skips);
    return findings.map((finding: Finding): Finding => {
      const subject = build?.paths.inText(finding.subject) ?? finding.subject;
      return { ...finding, subject, cause: finding.cause + this.#causes };
    }).filter((finding): boolean =>
      !this.#keys.has(keyOf(finding)) && selection.includes(finding.rule, finding.subject)
    );
  }

  #add({ findings, notes, untested }: Outcome, build?: Build): void {
    const result = this.#result;
    for (const finding of this.#unreported(findings, build)) {
      result.findings.push(finding);
      this.#keys.add(keyOf(finding));
      this.#causes = Math.max(this.#causes, finding.cause);
    }
    result.notes = [...new Set([...result.notes, ...notes])];
    result.untested.push(...untested);
    this.tell({ kind: "result", result });
  }

  /** So that an end in mid-phase loses little. Against a base, no finding counts until it has been replayed. */
  #tellSoFar(event: RunEvent, build: Build, soFar: () => Partial<JobResult>): void {
    if (this.base || (event.kind !== "finding" && performance.now() - this.#toldAt < REPORT_MS)) return;
    const { findings = [], ...rest } = soFar();
    const all = [...this.#result.findings, ...this.#unreported(findings, build)];
    if (event.kind === "finding" && event.finding.severity === "warning") return;
    this.tell({ kind: "result", result: { ...this.#result, ...rest, findings: all } });
    this.#toldAt = performance.now();
  }

  #note(text: string): void {
    this.#add({ findings: [], notes: [text], untested: [] });
  }

  /** An agent that cannot be run is at fault if its base can. */
  giveUp(problem: string, input: FedInput = this.job.settings.inputs[0]): void {
    const { base, job: { effort, settings } } = this;
    const findings = new Findings(new Selection(settings.skips), RULES);
    if (base && canBeRun({ build: base, input, seconds: effort.checkSeconds }, this.#phases)) {
      const seen = `it ran before the change, and now does not: ${problem}`;
      findings.add({
        rule: "exit",
        subject: "start-up",
        request: "open",
        seen,
        reproduce: [`open agent ${commandWord(this.job.place.operand)}`],
      });
    }
    if (this.#result.extent.metrics > 0) this.#result.unfinished ??= problem;
    else this.#result.problem = problem;
    this.#add({ findings: findings.all, notes: [], untested: [] });
  }

  /** Returns whether there is anything to fuzz. */
  #check(build: Build, input: FedInput): boolean {
    const { base, job: { effort: { checkSeconds: seconds }, settings } } = this;
    const result = this.#result;
    const { outcome, extent, problem, unfinished } = checkBuild({
      ...{ build, input, seconds, name: "check", selection: new Selection(settings.skips) },
      watch: (check, event): void =>
        this.#tellSoFar(
          event,
          build,
          () => ({ findings: check.outcome.findings.filter((each) => !refusalIn(each)), extent: check.extent }),
        ),
    }, this.#phases);
    if (problem !== undefined) {
      this.giveUp(problem, input);
      return false;
    }
    if (extent.valued >= result.extent.valued) result.extent = extent;
    result.unfinished ??= unfinished;
    const findings = base
      ? newAmong(outcome.findings, build, { build: base, input, seconds }, this.#phases)
      : outcome.findings;
    result.old += outcome.findings.length - findings.length;
    this.#add({ ...outcome, findings }, build);
    return extent.metrics > 0;
  }

  /** One that there is no time to replay is taken to be new. */
  #newInFuzz(fuzz: Fuzz, build: Build, base: Build): Finding[] {
    const { findings } = fuzz.outcome;
    const fresh = new Set(findings);
    if (findings.length === 0) return [];
    const replay = new Replay(build, base, fuzz.config!, this.#phases.keepTime);
    const stop = this.#phases.run("replay on the base", this.job.effort.checkSeconds, (): void => {
      for (const finding of findings) if (replay.isOld(fuzz.proofOf(finding))) fresh.delete(finding);
    });
    this.#result.unfinished ??= stop?.reason;
    this.#result.old += findings.length - fresh.size;
    return [...fresh];
  }

  #fuzz(build: Build, input: FedInput, seconds: number): void {
    const { base, job: { effort: { seed }, settings: { skips }, recorded } } = this;
    const scope = { namespace: build.namespace, subtrees: [], skips, recorded };
    const options = { ...scope, seconds, seed, jobs: 1, caseLimit: Infinity, mayStore: isFullyConfined() };
    const fuzz: Fuzz = new Fuzz(build.specWith(input), options, (event: RunEvent): void => {
      this.#tellSoFar(event, build, () => ({ findings: fuzz.outcome.findings }));
      this.#phases.keepTime();
    });
    const stop = this.#phases.run("fuzz", Math.ceil(seconds) + FUZZ_OVERTIME_SECONDS, (): void => fuzz.run());
    const { cases, sources } = fuzz.coverage;
    const complete = sources.filter(({ isComplete }): boolean => isComplete);
    this.#result.cases += cases;
    this.#result.fuzzedSources.push(...complete.map(({ name }): string => build.paths.inText(name)));
    if (stop?.wasEnded || (stop && cases > 0)) this.#result.unfinished ??= stop.reason;
    else if (stop) this.#note(`It was not fuzzed: ${stop.reason}`);
    const findings = base ? this.#newInFuzz(fuzz, build, base) : fuzz.outcome.findings;
    this.#add({ ...fuzz.outcome, findings }, build);
  }

  run(build: Build): void {
    const { effort: { fuzzSeconds }, settings: { inputs } } = this.job;
    const shares = build.agent.targets.filter(canBeCopied).length * inputs.length;
    const staleness = stalenessWarning(build.target);
    this.#result.notes.push(...build.agent.notes, ...staleness ? [staleness] : []);
    for (const input of inputs) {
      if (!this.#check(build, input)) continue;
      if (fuzzSeconds > 0 && canBeCopied(build.target)) this.#fuzz(build, input, fuzzSeconds / shares);
    }
    this.#result.isChecked = this.#result.problem === undefined && this.#result.unfinished === undefined;
    this.tell({ kind: "result", result: this.#result });
  }
}
