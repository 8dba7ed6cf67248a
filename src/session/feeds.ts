// What the user has put in the place of the agent's input. It lasts from one agent to the next.
import type { Input } from "../inputs/input.ts";
import { inputKey } from "../inputs/kinds.ts";
import { InputBoard } from "../probe/inputs/board.ts";
import type { Answer } from "../probe/inputs/feed_table.ts";
import { statOf } from "../system/files.ts";
import type { Instrument } from "../transports/instrument.ts";

export interface Feed {
  /** None for a capture, or another tree that stands for the root. */
  input?: Input;
  /** The command that makes it. */
  command: string;
  /** The user's file or folder. */
  file?: string;
  /** Whether a change to that file reaches the agent. */
  isLive?: boolean;
  /** Throws an InputError. */
  load(): Answer[];
}

interface LoadedFeed {
  feed: Feed;
  answers: Answer[];
  version: string | undefined;
}

function versionOf({ file, isLive }: Feed): string | undefined {
  const info = isLive ? statOf(file!) : undefined;
  return info && `${info.ino} ${info.size} ${info.mtime?.getTime()} ${info.ctime?.getTime()}`;
}

function keyOfFeed({ input, command }: Feed): string {
  return input ? inputKey(input) : command;
}

function loaded(feed: Feed): LoadedFeed {
  return { feed, version: versionOf(feed), answers: feed.load() };
}

export class Feeds {
  /** In the order given: a later feed hides an earlier one. */
  #feeds: readonly LoadedFeed[] = [];
  #board: InputBoard | undefined;

  get all(): Feed[] {
    return this.#feeds.map(({ feed }): Feed => feed);
  }

  get answers(): Answer[] {
    return this.#feeds.flatMap(({ answers }): Answer[] => answers);
  }

  get board(): InputBoard {
    return this.#board ??= new InputBoard();
  }

  /** For an agent that is about to start. Without feeds there are none, and it runs without the probe. */
  instruments(): Instrument[] {
    this.refresh();
    return this.#feeds.length > 0 ? [this.board.instrument] : [];
  }

  #replace(feeds: readonly LoadedFeed[]): void {
    this.#board?.feed(feeds.flatMap(({ answers }): Answer[] => answers));
    this.#feeds = feeds;
  }

  /** `prepare` runs once the feed is known to be sound, and before it takes effect. */
  add(feed: Feed, prepare: (board: InputBoard) => void): void {
    const added = loaded(feed);
    prepare(this.board);
    this.#replace([...this.#feeds.filter((each): boolean => keyOfFeed(each.feed) !== keyOfFeed(feed)), added]);
  }

  /** Returns whether it was fed. */
  remove(input: Input): boolean {
    const count = this.#feeds.length;
    this.#replace(this.#feeds.filter(({ feed }): boolean => keyOfFeed(feed) !== inputKey(input)));
    return this.#feeds.length < count;
  }

  clear(): void {
    this.#replace([]);
  }

  /** Reads again the files that have changed. One that has gone keeps its last content. */
  refresh(): void {
    if (this.#feeds.length === 0) return;
    const isStale = ({ feed, version }: LoadedFeed): boolean => (versionOf(feed) ?? version) !== version;
    if (this.#feeds.some(isStale)) this.#replace(this.#feeds.map((each) => isStale(each) ? loaded(each.feed) : each));
  }
}
