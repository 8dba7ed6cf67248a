// Runs the cases of one worker, in as few copies of the agent as they allow.
import type { Player } from "../harness/player.ts";
import type { Reproducer } from "../harness/reproducer.ts";
import type { Attribute } from "../harness/requests.ts";
import { DESCRIPTORS } from "../harness/resources/resources.ts";
import {
  damageOf,
  failsAllocation,
  type FeedStep,
  isFeed,
  isRequest,
  repeated,
  type Scenario,
  type Step,
} from "../harness/scenario.ts";
import { isMisuse, isStall, type Symptom } from "../harness/symptoms/symptom.ts";
import { severityOf } from "../rules/table.ts";
import type { Progress } from "./messages.ts";
import type { Triage } from "./triage.ts";
import { SERVER_RULES } from "../rules/catalogue/servers.ts";

/** Agents remember instances, and more rows than this would slow every later case. */
const MANY_ROWS = 100;
const MOST_FAILED_STARTS = 3;
const MOST_REPEATED_STEPS = 64;
/** A copy that has been through fewer cases goes on to the next job, if that suits it. */
const CASES_OF_A_SHARED_COPY = 48;

export interface Case {
  start?: FeedStep;
  /** Then it has no warm-up, and no case comes before or after it in the same copy. */
  needsOwnCopy?: boolean;
  /** It shares a copy only with cases of the same group. */
  group?: string | symbol;
  /** For a long case: the same damage in few steps, to be repeated in the search for leaks. */
  briefly?: Step[];
  steps: Step[];
}

/** What the cases of a job have in common. */
export interface JobSetup {
  /** The name of the source that is damaged. */
  source?: string;
  /** What each copy is asked first, so that damage comes to an agent that has seen healthy input. */
  warmUp: Step[];
  /** In force before each copy starts. */
  start?: FeedStep[];
  /** What undoes the damage. Only jobs that have one share a copy. */
  repair?: FeedStep;
  checking?: number;
}

interface Survived extends Case {
  setup: JobSetup;
}

export type CaseResult = Pick<Progress, "cases" | "delivered" | "seconds" | "heap">;

/** What is only a warning is left to `check`. A client that asks for what is not there gets an error, as it should. */
function countsInFuzz(symptom: Symptom, scenario: Scenario): boolean {
  // To give up for want of memory is a choice.
  if (symptom.rule === "exit" && failsAllocation(scenario)) return false;
  if (symptom.rule in SERVER_RULES) return true;
  return severityOf(symptom) === "error" && !(symptom.rule === "traceback" && symptom.request?.isForUnknown);
}

function briefFormOf<Whole extends Case>(whole: Whole): Whole {
  return { ...whole, steps: whole.briefly ?? whole.steps };
}

export class CaseRunner {
  #player: Player | undefined;
  /** Those that the copy has come through. */
  #survived: Survived[] = [];
  /** How many of its steps those took. */
  #survivedSteps = 0;
  #setup: JobSetup = { warmUp: [] };
  /** Requests that fail with no damage at all, by their commands. */
  readonly #avoided = new Set<string>();

  constructor(
    private readonly reproducer: Reproducer,
    private readonly triage: Triage,
    private readonly attributes: readonly Attribute[],
  ) {}

  #allowed(steps: Step[]): Step[] {
    return steps.filter((step: Step): boolean => !isRequest(step) || !this.#avoided.has(step.command));
  }

  #scenarioOf({ start, needsOwnCopy, steps, setup = this.#setup }: Case & Partial<Survived>): Scenario {
    return {
      start: [...setup.start ?? [], ...start ? [start] : []],
      attributes: this.attributes,
      steps: this.#allowed(needsOwnCopy ? steps : [...setup.warmUp, ...steps]),
    };
  }

  /** Returns whether the copy's heap can no longer be trusted. */
  #followUp(player: Player, last: Case | undefined): boolean {
    const symptoms = player.takeSymptoms().filter((symptom): boolean => countsInFuzz(symptom, player.scenario));
    const misuse = symptoms.findIndex(isMisuse);
    // Whatever follows a misuse of memory may be only its effect.
    for (const symptom of symptoms.slice(0, misuse + 1 || undefined)) {
      if (isStall(symptom) && last && damageOf(player.scenario)?.damage.kind === "dripping") {
        this.triage.takeSlowDrip(symptom, this.#setup.source, this.#scenarioOf(last));
        continue;
      }
      // A wait for a hang is too long to be made twice.
      const hasPast = !last || (this.#survived.length > 0 && !isStall(symptom));
      const cases = last ? [this.#scenarioOf(last)] : [];
      this.triage.investigate(symptom, this.#setup.source, cases, hasPast ? player.scenario : undefined);
    }
    return misuse >= 0;
  }

  #newPlayer(start?: FeedStep): Player {
    const { source, checking } = this.#setup;
    const options = { checking, isFed: source !== undefined, seconds: this.triage.secondsFor(source) };
    return this.reproducer.playerFor(this.#scenarioOf({ start, needsOwnCopy: true, steps: [] }), options);
  }

  /** Throws if no copy starts. A request that a copy does not survive is not sent again. */
  #warmedPlayer(): Player {
    for (let failedStarts = 0; failedStarts < MOST_FAILED_STARTS;) {
      const player = this.#newPlayer();
      player.play(this.#allowed(this.#setup.warmUp));
      this.#followUp(player, undefined);
      if (!player.isOver) return player;
      player[Symbol.dispose]();
      const last = player.scenario.steps.findLast(isRequest);
      if (last) this.#avoided.add(last.command);
      else failedStarts++;
    }
    throw new Error("a copy of the agent does not start, even on healthy input");
  }

  /** One more descriptor may be a file that is kept open. One more each time is worth a closer look. */
  #watchDescriptors(player: Player, before: number, last: Case): void {
    const after = DESCRIPTORS.count(player.run!);
    if (after <= before || last.start || last.steps.length > MOST_REPEATED_STEPS) return;
    player.play(this.#allowed(repeated(last.steps, 2)));
    if (player.isOver || DESCRIPTORS.count(player.run!) < after + 2) return;
    const suspicion = { rule: "descriptor-leak", seen: "", needsProbe: true };
    this.triage.investigate(suspicion, this.#setup.source, [this.#scenarioOf(last)]);
  }

  #lookForLeaks(player: Player): void {
    for (const leak of player.takeLeaks()) {
      const requests = new Set<Step | undefined>(leak.tags.map((tag: number) => player.run!.requestTagged(tag)));
      const suspects = this.#survived.filter(({ steps }): boolean => steps.some((step) => requests.has(step)));
      const ends = [...new Set([...suspects.slice(0, 1), ...suspects.slice(-1)])];
      const setup = ends[0]?.setup ?? this.#setup;
      const alone = ends.map((each: Survived): Scenario => this.#scenarioOf(briefFormOf(each)));
      // One case may allocate a block, and the next lose it.
      const ofJob = this.#survived.filter((each: Survived): boolean => each.setup === setup);
      const steps = ofJob.flatMap(({ steps }): Step[] => steps);
      const together = ofJob.length < this.#survived.length ? this.#scenarioOf({ steps, setup }) : player.scenario;
      this.triage.investigate(leak, setup.source, alone, together);
    }
  }

  /** A copy that has crashed cannot be searched for leaks, so another goes through the cases that did no harm. */
  #retire(isSound: boolean): void {
    using player = this.#player;
    this.#player = undefined;
    if (player && isSound) {
      this.#lookForLeaks(player);
      this.#followUp(player, this.#survived.at(-1));
    } else if (this.#survived.length > 0 && player?.run?.probe?.heap === "watched") {
      using second = this.#newPlayer();
      second.play(player.scenario.steps.slice(0, this.#survivedSteps));
      this.#lookForLeaks(second);
    }
    this.#survived = [];
  }

  /** The cases that follow are of this job. */
  begin(next: JobSetup): void {
    const { repair, checking, source } = this.#setup;
    const player = this.#player;
    const goesOn = player && repair && next.repair && next.checking === checking &&
      this.#survived.length < CASES_OF_A_SHARED_COPY &&
      this.triage.secondsFor(next.source) === this.triage.secondsFor(source);
    if (goesOn) player.play(this.#allowed([repair, ...next.warmUp]));
    // Whatever goes wrong on healthy input shows again in the next copy's warm-up, or came of the last job's damage.
    const isSound = !player || (!this.#followUp(player, this.#survived.at(-1)) && !player.isOver);
    if (!goesOn || !isSound) this.#retire(isSound);
    this.#setup = next;
  }

  run(next: Case): CaseResult {
    if (this.#survived.length > 0 && this.#survived[0].group !== next.group) this.#retire(true);
    const isUsed = this.#survived.length > 0;
    const result = this.#runInCopy(next);
    const isOfServer = next.steps.some((step: Step): boolean => isFeed(step) && step.input.kind === "server");
    if (result.delivered > 0 || !isOfServer || !isUsed || !this.#player) return result;
    // After an earlier case, the agent may have given its server up.
    this.#retire(true);
    return this.#runInCopy(next);
  }

  #runInCopy(next: Case): CaseResult {
    if (!next.needsOwnCopy) this.#player ??= this.#warmedPlayer();
    const started = performance.now();
    const hitsBefore = this.#player?.inputHits ?? 0;
    const player = this.#player ??= this.#newPlayer(next.start);
    const descriptors = DESCRIPTORS.count(player.run ?? {});
    player.play(this.#allowed(next.steps));
    const seconds = (performance.now() - started) / 1000;
    const result = {
      cases: 1,
      delivered: Number(player.inputHits !== hitsBefore),
      seconds,
      heap: player.run?.probe?.heap,
    };
    const isSound = !this.#followUp(player, next) && !player.isOver;
    if (isSound) {
      this.#survived.push({ ...next, setup: this.#setup });
      this.#survivedSteps = player.scenario.steps.length;
      this.#watchDescriptors(player, descriptors, briefFormOf(next));
    }
    const isLarge = next.steps.filter(isFeed).some(({ damage }) =>
      damage.kind === "manyRows" && damage.size > MANY_ROWS
    );
    if (!isSound || player.isOver || next.needsOwnCopy || isLarge) this.#retire(isSound && !player.isOver);
    return result;
  }

  finish(): void {
    this.#retire(true);
  }
}
