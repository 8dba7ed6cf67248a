// What a copy of an agent reads in the place of the real input: the user's feeds, and over them a scenario's.
import { InputBoard } from "../probe/inputs/board.ts";
import type { Answer } from "../probe/inputs/feed_table.ts";
import type { Instrument } from "../transports/instrument.ts";
import { answerFor, isAnswer, isNetworkFeed } from "./feed.ts";
import type { FeedEntry, Input } from "./input.ts";
import { inputKey } from "./kinds.ts";
import { CopyNetwork } from "./server/copy_network.ts";
import type { Supply } from "./supply.ts";
import type { NetworkFeed } from "./server/supply.ts";

export interface CopyInputOptions {
  /** Whether a supply arrives just as the command `feed` would bring it. That takes as long as all the feeds are. */
  isExact?: boolean;
  /** Whether the probe notes what the agent reads, and what its servers say. */
  keepsJournal?: boolean;
}

/** It serves one copy at a time, and may serve another after it. */
export class CopyInputs {
  readonly board: InputBoard;
  /** Without one, a copy has the real network. It takes a feed for a server, or a recording, to get one. */
  readonly network: CopyNetwork | undefined;
  readonly isExact: boolean;
  readonly #answers: Answer[];
  readonly #supplied = new Map<string, Answer>();
  #earlierHits = 0;

  constructor(feeds: readonly FeedEntry[], { isExact = false, keepsJournal = false }: CopyInputOptions = {}) {
    const networkFeeds = feeds.filter(isNetworkFeed);
    this.#answers = feeds.filter(isAnswer);
    this.board = new InputBoard(keepsJournal);
    this.isExact = isExact;
    this.board.feed(this.#answers);
    if (keepsJournal || networkFeeds.length > 0) {
      this.network = new CopyNetwork(networkFeeds, { isExact, isLearning: keepsJournal });
    }
  }

  /** How often the present copy has read a supply that is not exact. */
  get hits(): number {
    return this.board.hits - this.#earlierHits + (this.network?.hits ?? 0);
  }

  instruments(): Instrument[] {
    return [this.board.instrument, ...this.network ? [this.network.relay.instrument] : []];
  }

  #publish(): void {
    const answers = [...this.#supplied.values()];
    if (this.isExact) this.board.feed([...this.#answers, ...answers]);
    else this.board.damage(answers);
  }

  #supply(supplies: readonly [Input, Supply][], hasChanged: boolean): void {
    const entries = supplies.map(([input, supply]): [string, FeedEntry] => [inputKey(input), answerFor(input, supply)]);
    const networkFeeds = new Map<string, NetworkFeed>();
    for (const [key, entry] of entries) {
      if (isAnswer(entry)) this.#supplied.set(key, entry);
      else networkFeeds.set(key, entry);
    }
    if (networkFeeds.size > 0) this.network!.supply(networkFeeds);
    if (hasChanged || networkFeeds.size < entries.length) this.#publish();
  }

  /** In the place of whatever was supplied for this input before. */
  supply(input: Input, supply: Supply): void {
    this.#supply([[input, supply]], false);
  }

  /** In the place of all that was supplied before. For many inputs it is far quicker than `supply`. */
  supplyOnly(supplies: readonly [Input, Supply][]): void {
    this.#supplied.clear();
    this.network?.forgetSupplies();
    this.#supply(supplies, true);
  }

  /** For the next copy: it leaves only the user's feeds. */
  reset(): void {
    this.#earlierHits = this.board.hits;
    this.network?.reset();
    if (this.#supplied.size === 0) return;
    this.#supplied.clear();
    this.#publish();
  }

  close(): void {
    this.board.close();
    this.network?.close();
  }
}
