// All that an audit does with one agent on one transport.
import type { Check } from "../check/check.ts";
import type { AgentTarget } from "../connection/discovery/description.ts";
import { stalenessWarning } from "../connection/discovery/freshness.ts";
import type { Finding } from "../findings/finding.ts";
import { Findings } from "../findings/findings.ts";
import type { RunEvent } from "../findings/outcome.ts";
import { Selection } from "../findings/selection.ts";
import { Fuzz } from "../fuzz/fuzz.ts";
import { canBeCopied } from "../harness/launch_spec.ts";
import { commandWord } from "../language/quoting.ts";
import { ORIGIN_RULES } from "../rules/catalogue/origins.ts";
import { RULES } from "../rules/table.ts";
import { isFullyConfined } from "../sandbox/sandbox.ts";
import { compareWithBase } from "./base/comparing.ts";
import { canBeRun, recheck } from "./base/recheck.ts";
import { Replay } from "./base/replay.ts";
import type { Build } from "./build.ts";
import { checkBuild } from "./checking.ts";
import { JobAccount } from "./job_account.ts";
import type { FedInput, Job, JobEvent } from "./messages.ts";
import { Phases } from "./phases.ts";
import { refusalIn } from "./refusal.ts";

/** What `fuzz` may take beyond its time, to survey the agent and to shrink what it finds. */
const FUZZ_OVERTIME_SECONDS = 90;

/** About what the most common damage of one source takes. */
const SECONDS_PER_SOURCE = 0.5;

/** Against a base, no finding is told until the base has been tried. */
export class JobRun {
  readonly #account: JobAccount;
  readonly #phases: Phases;

  /** `head` is the agent and `base` the same before the change, each if it can be described. */
  constructor(
    private readonly job: Job,
    private readonly head: Build | undefined,
    private readonly base: Build | undefined,
    tell: (event: JobEvent) => void,
  ) {
    this.#account = new JobAccount(job.settings.skips, tell, head?.paths);
    this.#phases = new Phases(tell);
  }

  get #copiable(): AgentTarget[] {
    return this.head!.agent.targets.filter(canBeCopied);
  }

  /** An agent that cannot be run is at fault if its base can. */
  giveUp(problem: string, input: FedInput = this.job.settings.inputs[0]): void {
    const { base, job: { budget, place, settings } } = this;
    const findings = new Findings(new Selection(settings.skips), RULES);
    if (base && canBeRun({ build: base, input, seconds: budget.checkSeconds }, this.#phases)) {
      const seen = `it ran before the change, and now does not: ${problem}`;
      const reproduce = [...input.commands, `open agent ${commandWord(place.operand)}`, "status"];
      findings.add({ rule: "exit", subject: "start-up", request: "open", seen, reproduce });
    }
    this.#account.addExtent({ extent: { metrics: 0, valued: 0, indoms: 0 }, problem });
    this.#account.add({ findings: findings.all });
  }

  #newInCheck(findings: Finding[], head: Build, base: Build, input: FedInput): Finding[] {
    const rerun = { build: base, input, seconds: this.job.budget.checkSeconds };
    const { fresh, unfinished } = recheck(findings, head, rerun, this.#phases);
    this.#account.result.old += findings.length - fresh.length;
    this.#account.result.unfinished ??= unfinished;
    return fresh;
  }

  /** Returns whether there is anything to fuzz. */
  #check(head: Build, input: FedInput): boolean {
    const { base, job: { budget, settings } } = this;
    const watch = (check: Check, event: RunEvent): void =>
      this.#account.tellSoFar(event, () => {
        const findings = base ? [] : check.account.outcome.findings.filter((finding): boolean => !refusalIn(finding));
        return { findings, extent: check.account.extent };
      });
    // The daemon and the DSO share the code that makes values. The first has that judged, and the last compared.
    const judgesValues = !this.#copiable.slice(1).includes(head.target);
    const selection = new Selection([...settings.skips, ...judgesValues ? [] : Object.keys(ORIGIN_RULES)]);
    const request = { name: "check", build: head, input, selection, seconds: budget.checkSeconds, watch };
    const { outcome, ...checked } = checkBuild(request, this.#phases);
    if (checked.problem !== undefined) {
      this.giveUp(checked.problem, input);
      return false;
    }
    const findings = base ? this.#newInCheck(outcome.findings, head, base, input) : outcome.findings;
    this.#account.addExtent(checked);
    this.#account.add({ ...outcome, findings });
    const isNeverReady = checked.extent.valued === 0 && outcome.findings.some(({ rule }) => rule === "not-ready");
    return checked.extent.metrics > 0 && !isNeverReady;
  }

  /** One that there is no time to replay is taken to be new. */
  #newInFuzz(fuzz: Fuzz, head: Build, base: Build): Finding[] {
    const { findings } = fuzz.outcome;
    const verdicts: (Finding | undefined)[] = [...findings];
    const replay = new Replay(head, base, fuzz.config!, this.#phases.keepTime);
    const stop = this.#phases.run("replay on the base", this.job.budget.checkSeconds, (): void => {
      for (const [index, each] of findings.entries()) verdicts[index] = replay.newFindingOf(each, fuzz.proofOf(each));
    });
    const fresh = verdicts.filter((finding) => finding !== undefined);
    this.#account.result.unfinished ??= stop?.reason;
    this.#account.result.old += findings.length - fresh.length;
    return fresh;
  }

  #fuzz(head: Build, input: FedInput): void {
    const { base, job: { budget, settings: { skips, inputs }, recorded } } = this;
    const { result } = this.#account;
    const shares = this.#copiable.length * inputs.length;
    const seconds = budget.fuzzSeconds / shares;
    const mostSeconds = budget.mostFuzzSeconds / shares;
    const options = {
      seconds,
      caseSeconds: (sources: number): number =>
        Math.max(seconds, Math.min(mostSeconds, sources * SECONDS_PER_SOURCE / shares)),
      caseLimit: Math.ceil(budget.fuzzCases / shares),
      seed: budget.seed,
      jobs: 1,
      namespace: head.namespace,
      subtrees: [],
      skips,
      recorded,
      mayStore: isFullyConfined(),
    };
    const fuzz: Fuzz = new Fuzz(head.specWith(input), options, (event: RunEvent): void => {
      if (!base) this.#account.tellSoFar(event, () => ({ findings: fuzz.outcome.findings }));
      this.#phases.keepTime();
    });
    const limit = Number.isFinite(seconds) ? Math.ceil(mostSeconds) + FUZZ_OVERTIME_SECONDS : budget.checkSeconds;
    const stop = this.#phases.run("fuzz", limit, (): void => fuzz.run());
    const { cases, sources } = fuzz.coverage;
    const complete = sources.filter(({ isComplete }): boolean => isComplete);
    result.cases += cases;
    result.fuzzedSources.push(...complete.map(({ name }): string => head.paths.inText(name)));
    if (stop && (stop.wasEnded || cases > 0)) result.unfinished ??= stop.reason;
    else if (stop) result.notes.push(`It was not fuzzed: ${stop.reason}`);
    this.#account.add({ ...fuzz.outcome, ...base && { findings: this.#newInFuzz(fuzz, head, base) } });
  }

  #compare(head: Build, base: Build, input: FedInput): void {
    const { budget, settings } = this.job;
    const { result } = this.#account;
    const request = { head, base, input, selection: new Selection(settings.skips), seconds: budget.checkSeconds };
    const { stop, ruleStates = [], ...outcome } = compareWithBase(request, this.#phases);
    if (stop?.wasEnded) result.unfinished ??= stop.reason;
    else if (stop) result.notes.push(`It was not compared with the base: ${stop.reason}`);
    for (const [rule, reason] of ruleStates) result.ruleStates.set(rule, reason);
    this.#account.add(outcome);
  }

  /** Only with a `head`. */
  run(): void {
    const { job: { budget, settings } } = this;
    const head = this.head!;
    const staleness = stalenessWarning(head.target);
    this.#account.add({ notes: [...head.agent.notes, ...staleness ? [staleness] : []] });
    for (const input of settings.inputs) {
      const isTestable = this.#check(head, input) && canBeCopied(head.target);
      if (this.base && head.target === this.#copiable.at(-1)) {
        if (isTestable) this.#compare(head, this.base, input);
        else this.#account.add({ notes: ["It was not compared with the base"] });
      }
      if (isTestable && budget.fuzzSeconds > 0) this.#fuzz(head, input);
    }
  }
}
