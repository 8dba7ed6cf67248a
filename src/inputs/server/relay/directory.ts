// What stands behind each address: a feed, a recording, the real server, or nothing.
import { internetAddressOf, isSystemService } from "../address.ts";
import type { Octets } from "../octets.ts";
import type { NumberedFeed, RelaySetup } from "../protocol.ts";
import type { RecordedHost, RecordedServer } from "../recording.ts";
import { ServerReplay } from "../replay.ts";
import { accepts, type Content, type Fault, isFault, isForAll, type ServerFeed, type ServerSupply } from "../supply.ts";
import { Hosts } from "./hosts.ts";

const ECONNREFUSED = 111;

/** native/probe/network/relay.h says what each word means. A number is an errno. */
export type Route = "real" | "stand-in" | "pass" | "try" | number;

export interface Supplied<Supply extends ServerSupply = ServerSupply> extends ServerFeed {
  supply: Supply;
  number: number;
}

function needsNoServer(feed: ServerFeed): boolean {
  const { supply } = feed;
  if (!isForAll(feed)) return false;
  if (!isFault(supply)) return supply.kind === "content";
  return supply.kind !== "drip" && supply.kind !== "split" && !supply.after && !supply.spared;
}

export class Directory {
  readonly hosts = new Hosts();
  /** The latest first. */
  #feeds: Supplied[] = [];
  #servers = new Map<string, RecordedServer>();
  #recordedHosts = new Set<string>();
  readonly #replays = new WeakMap<RecordedServer, ServerReplay>();

  constructor(readonly setup: RelaySetup) {
    this.feed([]);
  }

  /** A recording of our own hides a capture's, from which it may have been made. */
  feed(numbered: readonly NumberedFeed[]): void {
    const { servers = [], hosts = [] } = this.setup.recording ?? {};
    const allServers = [...numbered.flatMap(({ feed }) => "server" in feed ? feed.server : []), ...servers];
    const allHosts = [...numbered.flatMap(({ feed }) => "host" in feed ? feed.host : []), ...hosts];
    this.#feeds = numbered.flatMap(({ feed, number }) => "supply" in feed ? { ...feed, number } : []).reverse();
    this.#servers = new Map(allServers.map((server: RecordedServer) => [server.address, server]));
    this.#recordedHosts = new Set(allHosts.map(({ name }): string => name));
    for (const host of allHosts) this.hosts.learn(host);
  }

  get #isClosed(): boolean {
    return this.setup.recording !== undefined;
  }

  /** The latest first. */
  feedsFor(address: string): Supplied[] {
    return this.#feeds.filter((feed: Supplied): boolean => this.hosts.areSame(feed.address, address));
  }

  replayOf(address: string): ServerReplay | undefined {
    const server = this.#servers.get(address);
    if (!server || server.obstacle || server.error) return undefined;
    if (!this.#replays.has(server)) this.#replays.set(server, new ServerReplay(server.exchanges));
    return this.#replays.get(server);
  }

  refusalOf(address: string): Supplied | undefined {
    const [latest] = this.feedsFor(address);
    return latest?.supply.kind === "refuse" ? latest : undefined;
  }

  contentFor(address: string, request: Octets): Supplied<Content> | undefined {
    const isContent = (feed: Supplied): feed is Supplied<Content> => feed.supply.kind === "content";
    return this.feedsFor(address).filter(isContent).find((feed): boolean => accepts(feed, request));
  }

  /** Content that was fed later hides it. */
  faultFor(address: string, request: Octets): Supplied<Fault> | undefined {
    const latest = this.feedsFor(address).find((feed): boolean => accepts(feed, request));
    return latest && isFault(latest.supply) ? latest as Supplied<Fault> : undefined;
  }

  /** Whether the agent has strayed from the addresses that it used when it was healthy. */
  isForbidden(address: string): boolean {
    const isKnown = this.#servers.has(address) || isSystemService(address) || this.feedsFor(address).length > 0;
    return this.#isClosed && !isKnown;
  }

  routeTo(address: string): Route {
    const feeds = this.feedsFor(address);
    const server = this.#servers.get(address);
    if (this.refusalOf(address)) return ECONNREFUSED;
    if (feeds.length === 0 && isSystemService(address)) return "real";
    if (this.replayOf(address) || feeds.some(needsNoServer)) return "stand-in";
    const hasContent = feeds.some(({ supply }): boolean => supply.kind === "content");
    const isOutOfReach = server?.error || this.hosts.isInvented(address) || (this.#isClosed && !server);
    if (isOutOfReach) return hasContent ? "stand-in" : server?.error ?? ECONNREFUSED;
    return hasContent ? "try" : "pass";
  }

  /** For what the relay cannot carry. */
  directRouteTo(address: string): Route {
    return this.refusalOf(address) || this.isForbidden(address) ? ECONNREFUSED : "real";
  }

  /** "real" leaves it to the resolver. */
  lookUp(name: string): RecordedHost | "real" | "forbidden" {
    const plain = name.toLowerCase();
    const isFed = this.#feeds.some(({ address }): boolean => internetAddressOf(address)?.host === plain);
    if (isFed) return this.hosts.standInFor(plain);
    if (this.#recordedHosts.has(plain)) return this.hosts.named(plain)!;
    return this.#isClosed ? "forbidden" : "real";
  }

  mayQuery(name: string): boolean {
    return this.setup.recording?.queries.includes(name) ?? true;
  }
}
