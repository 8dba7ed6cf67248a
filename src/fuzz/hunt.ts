// Runs the cases of one job, in as few copies of the agent as they allow.
import { isStall } from "../check/incidents/failures.ts";
import type { Request } from "../check/requests.ts";
import { LEAK_RULES } from "../check/rules/leaks.ts";
import type { HeapState } from "../probe/heap_probe.ts";
import type { Damage } from "./damage/damage.ts";
import { type Fault, isMisuse, vagueCause } from "./faults.ts";
import type { Investigator } from "./investigation.ts";
import { type Bench, Life } from "./life.ts";
import { isFeed, isRequest, type Move, repeated, type Script } from "./script.ts";
import type { Victim } from "./victims.ts";

const CROWD = 100;
const MOST_FAILED_STARTS = 3;

export interface Case {
  /** Then the case needs a copy of its own. */
  start?: Damage;
  moves: Move[];
}

export interface Ground {
  victim?: Victim;
  /** What each copy is asked first, so that damage comes to an agent that has seen healthy input. */
  warmUp: Move[];
  care?: number;
  /** Requests that fail with no damage at all, by their commands. It is added to. */
  avoided: Set<string>;
}

export interface Tally {
  cases: number;
  delivered: number;
  seconds: number;
  heap?: HeapState;
}

export class Hunt {
  #life: Life | undefined;
  /** Those that the copy has come through. */
  #survived: Case[] = [];

  constructor(
    private readonly bench: Bench,
    private readonly investigator: Investigator,
    private readonly ground: Ground,
  ) {}

  #allowed(moves: Move[]): Move[] {
    return moves.filter((move: Move): boolean => !isRequest(move) || !this.ground.avoided.has(move.command));
  }

  #scriptOf({ start, moves }: Case): Script {
    const { victim, warmUp } = this.ground;
    return { victim, start, moves: this.#allowed(start ? moves : [...warmUp, ...moves]) };
  }

  /** Returns whether the copy's heap can no longer be trusted. */
  #followUp(life: Life, last: Case | undefined): boolean {
    const faults = life.takeFaults();
    const isDamaged = faults.some(isMisuse);
    // A death that follows the misuse of memory is only its effect.
    for (const fault of faults.filter((each) => !isDamaged || !life.isOver || each.needsProbe || isStall(each))) {
      if (this.investigator.isSettled(fault)) continue;
      // A wait for a hang is too long to be made twice.
      const hasPast = !last || (this.#survived.length > 0 && !isStall(fault));
      const whole = { ...life.script, moves: [...life.script.moves] };
      this.investigator.investigate(fault, last ? [this.#scriptOf(last)] : [], hasPast ? whole : undefined);
    }
    return isDamaged;
  }

  #newLife(start?: Damage): Life {
    const { victim, care } = this.ground;
    return new Life(this.bench, { victim, start, care, seconds: this.investigator.secondsFor(victim) });
  }

  /** Nothing if a copy does not start. A request that it does not survive is not sent again. */
  #warmedLife(): Life | undefined {
    for (let failedStarts = 0; failedStarts < MOST_FAILED_STARTS;) {
      const life = this.#newLife();
      life.play(this.#allowed(this.ground.warmUp));
      this.#followUp(life, undefined);
      if (!life.isOver) return life;
      life[Symbol.dispose]();
      const last = life.script.moves.findLast(isRequest);
      if (last) this.ground.avoided.add(last.command);
      else failedStarts++;
    }
  }

  /** One more descriptor may be a file that is kept open. One more each time is worth a closer look. */
  #watchDescriptors(life: Life, before: number, last: Case): void {
    const after = life.descriptorCount;
    if (after <= before || last.start) return;
    life.play(this.#allowed(repeated(last.moves, 2)));
    if (life.isOver || life.descriptorCount < after + 2) return;
    const rule = LEAK_RULES["descriptor-leak"];
    const suspicion = { rule, seen: "", ...vagueCause(rule, this.ground.victim?.name), needsProbe: true };
    this.investigator.investigate(suspicion, [this.#scriptOf(last)]);
  }

  #lookForLeaks(life: Life): void {
    for (const leak of life.takeLeaks().filter((each: Fault): boolean => !this.investigator.isSettled(each))) {
      const requests = new Set<Request | undefined>(leak.tags.map((tag: number) => life.requestTagged(tag)));
      const suspects = this.#survived.filter(({ moves }) =>
        moves.some((move) => isRequest(move) && requests.has(move))
      );
      const scripts = [...new Set([suspects[0], suspects.at(-1)])].flatMap((each) => each ? this.#scriptOf(each) : []);
      // One case may allocate a block, and the next lose it.
      this.investigator.investigate(leak, scripts, life.script);
    }
  }

  /** The accounts of a copy go with it, so another goes through the cases that did no harm. */
  #retire(isSound: boolean): void {
    using life = this.#life;
    this.#life = undefined;
    if (life && isSound) {
      if (this.ground.care !== undefined) this.#lookForLeaks(life);
      this.#followUp(life, this.#survived.at(-1));
    } else if (this.#survived.length > 0 && life?.heap === "watched") {
      using second = this.#newLife();
      second.play(this.#allowed([...this.ground.warmUp, ...this.#survived.flatMap(({ moves }): Move[] => moves)]));
      this.#lookForLeaks(second);
    }
    this.#survived = [];
  }

  /** Nothing if no copy will start. */
  run(next: Case): Tally | undefined {
    const { board } = this.bench;
    if (!next.start && !(this.#life ??= this.#warmedLife())) return undefined;
    const started = performance.now();
    const { hits } = board;
    const life = this.#life ??= this.#newLife(next.start);
    const descriptors = life.descriptorCount;
    life.play(this.#allowed(next.moves));
    const seconds = (performance.now() - started) / 1000;
    const tally = { cases: 1, delivered: Number(board.hits !== hits), seconds, heap: life.heap };
    const isSound = !this.#followUp(life, next) && !life.isOver;
    if (isSound) {
      this.#survived.push(next);
      this.#watchDescriptors(life, descriptors, next);
    }
    // Agents remember instances, and thousands would slow every later case.
    const isCrowded = next.moves.some((move) => isFeed(move) && move.kind === "manyRows" && move.size > CROWD);
    if (!isSound || life.isOver || next.start || isCrowded) this.#retire(isSound && !life.isOver);
    return tally;
  }

  finish(): void {
    this.#retire(true);
  }
}
