// What a copy of an agent reads in the place of the real input: the user's feeds, and over them a scenario's.
import { InputBoard } from "../probe/inputs/board.ts";
import type { Answer } from "../probe/inputs/feed_table.ts";
import type { Instrument } from "../transports/instrument.ts";
import { answerFor } from "./feed.ts";
import type { Input } from "./input.ts";
import { inputKey } from "./kinds.ts";
import type { Supply } from "./supply.ts";

export interface CopyInputOptions {
  /** Whether a supply arrives just as the command `feed` would bring it. That takes as long as all the feeds are. */
  isExact?: boolean;
  /** Whether the probe notes what the agent reads. */
  keepsJournal?: boolean;
}

/** It serves one copy at a time, and may serve another after it. */
export class CopyInputs {
  readonly board: InputBoard;
  readonly isExact: boolean;
  readonly #supplied = new Map<string, Answer>();

  #earlierHits = 0;

  constructor(private readonly feeds: readonly Answer[], { isExact = false, keepsJournal }: CopyInputOptions = {}) {
    this.board = new InputBoard(keepsJournal);
    this.isExact = isExact;
    this.board.feed(feeds);
  }

  /** How often the present copy has read a supply that is not exact. */
  get hits(): number {
    return this.board.hits - this.#earlierHits;
  }

  instruments(): Instrument[] {
    return [this.board.instrument];
  }

  #publish(): void {
    const answers = [...this.#supplied.values()];
    if (this.isExact) this.board.feed([...this.feeds, ...answers]);
    else this.board.damage(answers);
  }

  /** In the place of whatever was supplied for this input before. */
  supply(input: Input, supply: Supply): void {
    this.#supplied.set(inputKey(input), answerFor(input, supply));
    this.#publish();
  }

  /** For the next copy: it leaves only the user's feeds. */
  reset(): void {
    this.#earlierHits = this.board.hits;
    if (this.#supplied.size === 0) return;
    this.#supplied.clear();
    this.#publish();
  }

  close(): void {
    this.board.close();
  }
}
