// The network of a copy of the agent: the user's feeds and the recording, and over them a scenario's damage.
import { pause } from "../../system/descriptors.ts";
import { isComputing } from "../../system/procfs.ts";
import { DRIP_PAUSE_MS } from "./faults/drip.ts";
import type { Activity } from "./protocol.ts";
import { Relay } from "./relay.ts";
import type { NetworkFeed } from "./supply.ts";

/** A wait in a copy notices within 4 ms that its clock has moved. */
const WAKING_MS = 5;
/** A copy that has once stayed busy for the longer time is not given it again. */
const SETTLING_MS = { patient: 1000, hasty: 30 };
/** For each tenth of a second that we wait. With a drip, the pauses are shorter in the same measure. */
const SKIPPED_SECONDS = { stall: 0.9, drip: 0.4 };
const HASTENED_DRIP = { kind: "drip", pause: DRIP_PAUSE_MS / 5 } as const;

export interface NetworkOptions {
  /** Then every wait takes its real time. */
  isExact: boolean;
  /** Whether it makes a recording. */
  isLearning: boolean;
}

function isSlowDrip(feed: NetworkFeed): boolean {
  return "supply" in feed && feed.supply.kind === "drip" && feed.supply.pause !== 0;
}

/** It serves one copy at a time, and may serve another after it. */
export class CopyNetwork {
  readonly relay: Relay;
  readonly #feeds: NetworkFeed[];
  readonly #supplied = new Map<string, NetworkFeed>();
  readonly #connections = new Map<string, number>();
  #hits = 0;
  #isDripping = false;
  #settlingMs = SETTLING_MS.patient;

  constructor(feeds: readonly NetworkFeed[], private readonly options: NetworkOptions) {
    const recording = feeds.findLast((feed) => "recording" in feed)?.recording;
    this.#feeds = feeds.filter((feed: NetworkFeed): boolean => !("recording" in feed));
    this.relay = new Relay({ isForCopies: true, isLearning: options.isLearning, recording });
    this.#publish();
  }

  #publish(): void {
    this.relay.feed([...this.#feeds, ...this.#supplied.values()]);
  }

  takeActivity(): Activity {
    const activity = this.relay.takeActivity();
    for (const { address, connections } of activity.servers) {
      this.#connections.set(address, (this.#connections.get(address) ?? 0) + connections);
    }
    for (const feed of this.#supplied.values()) this.#hits += Number(this.relay.wasHit(feed, activity));
    return activity;
  }

  /** Goes up when the present copy meets a supply. */
  get hits(): number {
    if (this.#supplied.size > 0) this.takeActivity();
    return this.#hits;
  }

  /** How often copies have tried to connect so far. */
  connectionsTo(address: string): number {
    this.takeActivity();
    return this.#connections.get(address) ?? 0;
  }

  /** Each in the place of whatever was supplied under its key before. */
  supply(feeds: ReadonlyMap<string, NetworkFeed>): void {
    if (this.#supplied.size > 0) this.takeActivity();
    for (const [key, feed] of feeds) {
      this.#isDripping = isSlowDrip(feed);
      const isHastened = this.#isDripping && !this.options.isExact;
      this.#supplied.delete(key);
      this.#supplied.set(key, isHastened ? { ...feed, supply: HASTENED_DRIP } as NetworkFeed : feed);
    }
    this.#publish();
  }

  /** It leaves only the user's feeds and the recording. */
  forgetSupplies(): void {
    if (this.#supplied.size === 0) return;
    this.takeActivity();
    this.#supplied.clear();
    this.#publish();
  }

  /** For the next copy. */
  reset(): void {
    this.forgetSupplies();
    this.#hits = 0;
    this.#settlingMs = SETTLING_MS.patient;
  }

  /** Call it ten times a second while the copy keeps us waiting. Returns the seconds by which to move its clock on. */
  whileWaiting(pid: number | undefined): number {
    const { isHeldUp, isBusy } = this.relay.prompt();
    if (this.options.isExact || this.#supplied.size === 0) return 0;
    if (this.#isDripping && isHeldUp) return SKIPPED_SECONDS.drip;
    return isBusy || isComputing(pid) ? 0 : SKIPPED_SECONDS.stall;
  }

  /** Waits until the copy has done what was due, now that its clock has moved. */
  settle(pid: number | undefined): void {
    pause(WAKING_MS);
    if (!this.relay.awaitQuiet(pid, this.#settlingMs)) this.#settlingMs = SETTLING_MS.hasty;
  }

  close(): void {
    this.relay.close();
  }
}
