// A copy of an agent whose reads go into a journal.
import type { Connection } from "../connection/connection.ts";
import { openAgent } from "../connection/open.ts";
import { hasEntered, notEntered } from "../connection/probe_reach.ts";
import { InputBoard } from "../probe/inputs/board.ts";
import type { Answer } from "../probe/inputs/feed_table.ts";
import { type Source, Sources } from "../inputs/sources.ts";
import { COPY_LOG } from "../transports/instrument.ts";
import { ifAvailable, OpenError } from "../transports/failure.ts";
import type { Supervisor, Target } from "../transports/transport.ts";

const START_SECONDS = 30;
const REQUEST_SECONDS = 15;

/** Enough to start copies of the open agent. */
export interface Specimen {
  target: Target;
  domain?: number;
  feeds: Answer[];
  attributes: [number, string | undefined][];
  /** Infinity for none. */
  timeoutSeconds: number;
}

function quietSupervisor(timeoutSeconds: number): Supervisor {
  const ignore = (): void => {};
  return {
    timeoutSeconds,
    handshakeSeconds: START_SECONDS,
    isInProcess: false,
    keepsDsoLoaded: false,
    debugOptions: [],
    beforeAgentRuns: ignore,
    agentWrote: ignore,
    whileWaiting: ignore,
    announce: ignore,
    handshakeFailed: ignore,
    strayOutput: ignore,
    trace: ignore,
  };
}

export class ObservedCopy {
  readonly sources: Sources = new Sources();
  readonly #board = new InputBoard(true);
  #connection: Connection | undefined;

  constructor(private readonly specimen: Specimen) {
    this.#board.feed(specimen.feeds);
  }

  get hasLostNotes(): boolean {
    return this.#board.hasLostNotes;
  }

  /** In the place of the last. Nothing if it fails to start. Throws an InputError if the probe does not get in. */
  start(): Connection | undefined {
    const { target, domain, attributes, timeoutSeconds } = this.specimen;
    const { entries, instrument } = this.#board;
    this.stop();
    try {
      const supervisor = quietSupervisor(Number.isFinite(timeoutSeconds) ? timeoutSeconds : REQUEST_SECONDS);
      this.#connection = openAgent(target, supervisor, [COPY_LOG, instrument]).connection;
    } catch (error) {
      if (!(error instanceof OpenError)) throw error;
    }
    if (!hasEntered(this.#board.entries - entries, this.#connection?.transport.pid)) throw notEntered();
    const connection = this.#connection;
    if (!connection || connection.death) return undefined;
    connection.info.domain ??= domain;
    for (const [key, value] of attributes) ifAvailable((): void => connection.attribute(key, value));
    return connection;
  }

  /** Since the last call. */
  newlyRead(): Set<Source> {
    return this.sources.add(this.#board.takeNotes());
  }

  stop(): void {
    this.#connection?.transport.process?.stop();
    this.#connection?.close();
    this.#connection = undefined;
  }

  close(): void {
    this.stop();
    this.#board.close();
  }
}

/** Tries it on a copy, and throws an InputError if the probe does not get in. */
export function requireEntry(target: Target): void {
  const copy = new ObservedCopy({ target, feeds: [], attributes: [], timeoutSeconds: START_SECONDS });
  try {
    copy.start();
  } finally {
    copy.close();
  }
}
