// What dbpmda and its relay say to each other, as lines of JSON. Each command gets one answer.
import type { Octets } from "./octets.ts";
import type { NetworkRecording } from "./recording.ts";
import type { NetworkFeed } from "./supply.ts";

export interface RelaySetup {
  /** A copy's ports are its own. */
  isForCopies: boolean;
  /** Whether it makes a recording. */
  isLearning?: boolean;
  /** With one, no other address is reached and no other name is looked up. */
  recording?: NetworkRecording;
}

/** Some feeds act once, such as a restart. One does so when its number is new. */
export interface NumberedFeed {
  number: number;
  feed: NetworkFeed;
}

export interface ServerActivity {
  address: string;
  /** Those that were refused count too. */
  connections: number;
  /** Each once, as `keyOfRequest` has it. */
  requests: Octets[];
  /** The labels of requests to which the recording has no reply. */
  unknown: string[];
}

/** Since it was last asked for. */
export interface Activity {
  servers: ServerActivity[];
  /** The numbers of the feeds that reached the agent. */
  hits: number[];
  /** Addresses and names that the recording lacks, and that were refused. */
  refused: string[];
}

/** What the connections are doing now. */
export interface Traffic {
  /** A fault is holding back a reply. */
  isHeldUp: boolean;
  /** A reply is on its way. */
  isBusy: boolean;
}

export interface RelayCommands {
  setUp(setup: RelaySetup): void;
  /** In place of those so far. */
  feed(feeds: NumberedFeed[]): void;
  /** The agent is keeping us waiting, perhaps because it waits for a fed server to speak or to close. */
  prompt(): Traffic;
  traffic(): Traffic;
  takeActivity(): Activity;
  recording(): NetworkRecording;
}

export type RelayCommand = {
  [Name in keyof RelayCommands]: [Name, ...Parameters<RelayCommands[Name]>];
}[keyof RelayCommands];
