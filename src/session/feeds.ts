// What the user has put in the place of the agent's input. It lasts from one agent to the next.
import { isAnswer, isNetworkFeed } from "../inputs/feed.ts";
import type { FeedEntry, Input } from "../inputs/input.ts";
import { Relay } from "../inputs/server/relay.ts";
import { singleLine } from "../output/escape.ts";
import { InputBoard } from "../probe/inputs/board.ts";
import { statOf } from "../system/files.ts";
import type { Instrument } from "../transports/instrument.ts";

const EFFECT_MS = 500;

export interface Feed {
  /** None for a capture, or another tree that stands for the root. */
  input?: Input;
  /** A later feed with the same replaces it. */
  key: string;
  /** The command that makes it. */
  command: string;
  /** The user's file or folder. */
  file?: string;
  /** Whether a change to that file reaches the agent. */
  isLive?: boolean;
  /** Throws an InputError. */
  load(): FeedEntry[];
}

interface LoadedFeed {
  feed: Feed;
  entries: FeedEntry[];
  version: string | undefined;
}

function versionOf({ file, isLive }: Feed): string | undefined {
  const info = isLive ? statOf(file!) : undefined;
  return info && `${info.ino} ${info.size} ${info.mtime?.getTime()} ${info.ctime?.getTime()}`;
}

function loaded(feed: Feed): LoadedFeed {
  return { feed, version: versionOf(feed), entries: feed.load() };
}

function entriesOf(feeds: readonly LoadedFeed[]): FeedEntry[] {
  return feeds.flatMap(({ entries }): FeedEntry[] => entries);
}

export function neverReadWarning({ input, file }: Feed): string {
  return `The agent never read the feed for ${singleLine(input?.name ?? file ?? "/")}; \`sources\` shows what it reads`;
}

export class Feeds {
  /** In the order given: a later feed hides an earlier one. */
  #feeds: readonly LoadedFeed[] = [];
  #board: InputBoard | undefined;
  /** An agent's connections go through it only once a feed has been for the network. */
  #relay: Relay | undefined;
  #wasRelayGiven = false;
  #hits = new Set<number>();
  /** Those that `takeUnread` has returned. */
  readonly #warnedOf = new WeakSet<Feed>();

  get all(): Feed[] {
    return this.#feeds.map(({ feed }): Feed => feed);
  }

  get answers(): FeedEntry[] {
    return entriesOf(this.#feeds);
  }

  get board(): InputBoard {
    return this.#board ??= new InputBoard();
  }

  #instrumentsFor(feeds: readonly LoadedFeed[]): Instrument[] {
    this.#wasRelayGiven = entriesOf(feeds).some(isNetworkFeed);
    if (!this.#wasRelayGiven) return feeds.length > 0 ? [this.board.instrument] : [];
    const relay = this.#relay ??= new Relay({ isForCopies: false });
    const [ofBoard, ofRelay] = [this.board.instrument, relay.instrument];
    return [{
      environment: { ...ofBoard.environment, ...ofRelay.environment },
      descriptors: [...ofBoard.descriptors, ...ofRelay.descriptors],
      whileWaiting: (): void => void relay.prompt(),
      close(): void {},
    }];
  }

  /** For an agent that is about to start. Without feeds there are none, and it runs without the probe. */
  instruments(): Instrument[] {
    this.refresh();
    return this.#instrumentsFor(this.#feeds);
  }

  #replace(feeds: readonly LoadedFeed[]): void {
    const entries = entriesOf(feeds);
    const networkFeeds = entries.filter(isNetworkFeed);
    this.board.feed(entries.filter(isAnswer));
    if (networkFeeds.length > 0) this.#relay ??= new Relay({ isForCopies: false });
    this.#relay?.feed(networkFeeds);
    this.#feeds = feeds;
  }

  /**
   * `prepare` runs once the feed is known to be sound, and before it takes effect. It is told whether the feed needs
   * more than the last agent was given, and how to get the instruments for a restart.
   */
  add(feed: Feed, prepare: (needsMore: boolean, instruments: () => Instrument[]) => void): void {
    const added = loaded(feed);
    const feeds = [...this.#feeds.filter((each): boolean => each.feed.key !== feed.key), added];
    prepare(!this.#wasRelayGiven && added.entries.some(isNetworkFeed), (): Instrument[] => this.#instrumentsFor(feeds));
    this.#replace(feeds);
  }

  /** Gives an agent the time to notice a closed connection or a datagram, so that the next command does not race it. */
  awaitEffect(pid: number | undefined): void {
    if (this.#wasRelayGiven) this.#relay!.awaitQuiet(pid, EFFECT_MS);
  }

  /** Returns whether there was one. */
  remove(isMeant: (feed: Feed) => boolean): boolean {
    const kept = this.#feeds.filter(({ feed }): boolean => !isMeant(feed));
    if (kept.length === this.#feeds.length) return false;
    this.#replace(kept);
    return true;
  }

  #wasRead(entries: FeedEntry[]): boolean {
    if (entries.every(isAnswer)) return this.board.hasReadAny(entries);
    const [entry] = entries.filter(isNetworkFeed);
    const hasContent = "datagram" in entry || ("supply" in entry && entry.supply.kind === "content");
    this.#hits = this.#hits.union(new Set(this.#relay!.takeActivity().hits));
    return !hasContent || this.#relay!.wasHit(entry, { hits: [...this.#hits] });
  }

  /** The feeds with content that no agent has read or looked for, once one has run with feeds. Each comes once. */
  takeUnread(isMeant: (feed: Feed) => boolean = (): boolean => true): Feed[] {
    const isUnread = ({ feed, entries }: LoadedFeed): boolean =>
      isMeant(feed) && !this.#warnedOf.has(feed) && !this.#wasRead(entries);
    const unread = this.#board?.entries ? this.#feeds.filter(isUnread).map(({ feed }): Feed => feed) : [];
    for (const feed of unread) this.#warnedOf.add(feed);
    return unread;
  }

  /** Reads again the files that have changed. One that has gone keeps its last content. */
  refresh(): void {
    if (this.#feeds.length === 0) return;
    const isStale = ({ feed, version }: LoadedFeed): boolean => (versionOf(feed) ?? version) !== version;
    if (this.#feeds.some(isStale)) this.#replace(this.#feeds.map((each) => isStale(each) ? loaded(each.feed) : each));
  }
}
