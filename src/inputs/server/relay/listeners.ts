// The sockets on which the agent listens, and the datagrams that are fed to them.
import { closeDescriptor } from "../../../system/descriptors.ts";
import { hasLostPeer, send } from "../../../system/sockets.ts";
import { internetAddressOf } from "../address.ts";
import { octetsToBytes } from "../octets.ts";
import { type DatagramFeed, isMeantFor } from "../supply.ts";
import { receiveOctets } from "./agent_end.ts";
import type { NetworkRecorder } from "./recorder.ts";

/** Copies come and go, and we are not told. */
const MOST_LISTENERS = 256;

export type NumberedDatagram = DatagramFeed & { number: number };

interface Listener {
  address: string;
  /** Its datagrams reach the agent. None for a stream. */
  sender?: number;
}

export class Listeners {
  /** By the probe's name for the socket, the oldest first. */
  readonly #all = new Map<string, Listener>();
  #datagrams: NumberedDatagram[] = [];

  constructor(private readonly recorder: NetworkRecorder) {}

  get addresses(): string[] {
    // Some bind a socket only to see whether they can.
    const wasTrial = ({ address, sender }: Listener): boolean =>
      address.endsWith(":0") && sender !== undefined && hasLostPeer(sender);
    return [
      ...new Set(
        [...this.#all.values()].filter((each): boolean => !wasTrial(each)).map(({ address }): string => address),
      ),
    ];
  }

  #send(feed: NumberedDatagram, { address, sender }: Listener): void {
    if (sender === undefined || !isMeantFor(address, feed, this.addresses)) return;
    // What the agent has answered to earlier ones.
    while (receiveOctets(sender)) continue;
    if (send(sender, octetsToBytes(feed.datagram)) >= 0) this.recorder.hit(feed);
  }

  #forget(id: string): void {
    const sender = this.#all.get(id)?.sender;
    if (sender !== undefined) closeDescriptor(sender);
    this.#all.delete(id);
  }

  /** It gets the datagrams that have been fed so far. With `isReal`, it has taken the address from any other. */
  add(id: string, listener: Listener, isReal: boolean): void {
    for (const [otherId, { address, sender }] of this.#all) {
      const isGone = address === listener.address && (isReal || (sender !== undefined && hasLostPeer(sender)));
      if (isGone || this.#all.size >= MOST_LISTENERS) this.#forget(otherId);
    }
    this.#all.set(id, listener);
    for (const feed of this.#datagrams) this.#send(feed, listener);
  }

  /** A client may bind too, to any port or to a path of its own, before it calls its server. */
  noteCall(id: string): void {
    const address = this.#all.get(id)?.address;
    if (address !== undefined && !(internetAddressOf(address)?.port && address.startsWith("udp:"))) this.#forget(id);
  }

  /** Sends those that are new. */
  feed(datagrams: NumberedDatagram[]): void {
    const old = new Set(this.#datagrams.map(({ number }): number => number));
    this.#datagrams = datagrams;
    for (const feed of datagrams.filter(({ number }): boolean => !old.has(number))) {
      for (const listener of this.#all.values()) this.#send(feed, listener);
    }
  }
}
