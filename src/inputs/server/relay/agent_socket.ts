// What the relay's loop needs of each connection.
import type { Interest } from "../../../system/sockets.ts";
import type { Traffic } from "../protocol.ts";
import type { Directory } from "./directory.ts";
import type { NetworkRecorder } from "./recorder.ts";

/** What all connections share. */
export interface RelayState {
  directory: Directory;
  recorder: NetworkRecorder;
  /** Of fed servers, what their agents have turned out to wait for. */
  habits: Map<string, { greets?: boolean; closes?: boolean }>;
}

export interface AgentSocket {
  readonly address: string;
  readonly isOver: boolean;
  /** When it next has something to do by itself, as performance.now counts. */
  readonly wakeAt: number;
  readonly traffic: Traffic;
  interests(): Interest[];
  /** Does all that can be done now. `events` are those of its interests, or none. */
  work(events: readonly number[]): void;
  /** The feeds have changed. With `isInterrupted`, the server has dropped its connections. */
  refeed(isInterrupted: boolean): void;
  /** The agent may be waiting for what a feed did not say. */
  prompt(): void;
  /** Gives the recorder the exchange that is under way. */
  save(): void;
}
