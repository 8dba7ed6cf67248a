// The session's one open agent: opening, restarting and closing it, and the clients that question it.
import { Clients } from "../connection/clients.ts";
import type { Connection } from "../connection/connection.ts";
import { checkExists, InitFailure, openAgent, type Opened } from "../connection/open.ts";
import { causeOfEnd } from "../diagnosis/post_mortem.ts";
import { hasEntered, notEntered, requireStartable } from "../harness/probe_entry.ts";
import { ifAvailable } from "../transports/failure.ts";
import type { Instrument } from "../transports/instrument.ts";
import type { Target } from "../transports/transport.ts";
import type { Audience } from "./audience.ts";
import { NoAgentError } from "./errors.ts";
import type { Feeds } from "./feeds.ts";
import type { Names } from "./names.ts";
import type { Probing } from "./probing.ts";
import type { SessionRecording } from "./recording.ts";
import type { Reporter } from "./reporter.ts";
import type { SessionSupervisor } from "./supervisor.ts";

export interface Opening {
  target: Target;
  /** The command that opens it in another run. */
  command: string;
  domain?: number;
  /** The operand of `open agent`. */
  agent?: string;
}

/** The parts of the session that an agent's life touches. */
interface Neighbours {
  audience: Audience;
  feeds: Feeds;
  names: Names;
  probing: Probing;
  recording: SessionRecording;
  reporter: Reporter;
  supervisor: SessionSupervisor;
}

export class CurrentAgent {
  #connection: Connection | undefined;
  #opening: Opening | undefined;
  #lastAttempt: Opening | undefined;
  #lastClosed: Connection | undefined;
  #clients = new Clients();
  #takesFeeds = false;
  /** The last `open`, from its first word until it has succeeded. It has an opening once its agent has been found. */
  #unfinishedOpen: { opening?: Opening } | undefined;
  /** The gist of each log that has been kept since the last `open`. */
  readonly #keptLogs = new Set<string>();

  constructor(private readonly neighbours: Neighbours) {}

  get connection(): Connection | undefined {
    return this.#connection;
  }

  require(): Connection {
    if (!this.#connection) throw new NoAgentError();
    this.neighbours.feeds.refresh();
    return this.#connection;
  }

  /** How the open agent was opened. */
  get opening(): Opening | undefined {
    return this.#opening;
  }

  /** The last `open`, which may have failed. */
  get lastAttempt(): Opening | undefined {
    return this.#lastAttempt;
  }

  /** For the start of any `open`. Until it succeeds, the agent that stays open is not the one that the user means. */
  noteAttempt(): void {
    this.#unfinishedOpen = {};
  }

  /** The last `open`, if that failed. */
  get failedOpen(): { opening?: Opening } | undefined {
    return this.#unfinishedOpen;
  }

  get clients(): Clients {
    return this.#clients;
  }

  get isProfileSent(): boolean {
    return this.require().hasProfile(this.#clients.current.profile);
  }

  sendProfile(): void {
    this.require().profile(this.#clients.current.profile);
  }

  chooseClient(number: number): void {
    this.require().client = number;
    this.#clients.choose(number);
  }

  endClient(number: number): void {
    const connection = this.require();
    this.#clients.remove(number);
    connection.client = this.#clients.current.number;
    connection.endClient(number);
  }

  /** In place of the present one, with a single client that wants every instance. */
  open(opening: Opening): Connection {
    this.#connection?.forgetProfile();
    this.#lastAttempt = opening;
    this.#unfinishedOpen = { opening };
    this.#keptLogs.clear();
    checkExists(opening.target);
    const { feeds } = this.neighbours;
    const connection = feeds.all.length > 0 ? this.#startFed(opening) : this.#start(opening, []);
    this.#opening = opening;
    this.#unfinishedOpen = undefined;
    this.#clients = new Clients();
    return connection;
  }

  /** Starts the same agent afresh, and leaves the clients as the user set them. */
  restart(): Connection {
    this.#closeForAnother(true);
    const connection = this.#start(this.#opening!, this.neighbours.feeds.instruments());
    connection.client = this.#clients.current.number;
    return connection;
  }

  /** Whether the probe is in the open agent, so that feeds reach it. */
  get takesFeeds(): boolean {
    return this.#takesFeeds;
  }

  /** As `restart`, with the probe. The agent is told each client's attributes again. */
  restartForFeeds({ instrument }: { instrument: Instrument }): void {
    this.#closeForAnother(true);
    const connection = this.#start(this.#opening!, [instrument]);
    for (const { number, attributes } of this.#clients.all) {
      connection.client = number;
      for (const [key, value] of attributes) ifAvailable((): void => connection.attribute(key, value));
    }
    connection.client = this.#clients.current.number;
  }

  /** An agent that the feeds miss must not stay open, or a test would pass on the wrong input. */
  #startFed(opening: Opening): Connection {
    const { feeds } = this.neighbours;
    const advice = "; `feed off` lets it be opened";
    requireStartable(opening.target, advice);
    const { entries } = feeds.board;
    const connection = this.#start(opening, feeds.instruments());
    if (hasEntered(feeds.board.entries - entries, connection.transport.pid) || !connection.transport.process) {
      return connection;
    }
    this.close();
    throw notEntered(advice);
  }

  #start({ target, domain }: Opening, probes: Instrument[]): Connection {
    const { names, probing, recording, reporter, supervisor } = this.neighbours;
    // As in the C tool, a daemon stays open if a DSO fails to replace it.
    if (target.kind !== "dso" || this.#connection?.isDso) this.#closeForAnother();
    let opened: Opened;
    try {
      opened = openAgent(target, supervisor, [...probes, ...probing.instruments()]);
    } catch (error) {
      if (error instanceof InitFailure) recording.noteFailedStart(error.death);
      throw error;
    }
    const { connection } = opened;
    try {
      this.#closeForAnother();
    } finally {
      this.#connection = connection;
      this.#takesFeeds = probes.length > 0;
    }
    connection.info.domain ??= domain;
    names.add(opened.names);
    if (opened.warning) reporter.warn(opened.warning);
    recording.follow(connection);
    return connection;
  }

  /**
   * The next agent may well start the same log afresh. The log of one that died or hung is evidence, and so is what any
   * agent has logged when the restart is not the user's own.
   */
  #closeForAnother(isUnasked: boolean = false): void {
    const connection = this.#connection ?? this.#lastClosed;
    this.close();
    this.#lastClosed = undefined;
    if (!connection) return;
    const hasFailed = connection.death || connection.transport.isBusy?.();
    if (!hasFailed && !(isUnasked && connection.log.hasEntries)) return;
    const pid = connection.transport.pid ?? 0;
    // One command may restart an agent hundreds of times.
    const gist = connection.log.gist(pid);
    if (this.#keptLogs.has(gist)) return;
    this.#keptLogs.add(gist);
    const copy = connection.log.setAside(pid);
    const { audience, reporter } = this.neighbours;
    const which = hasFailed ? "of the agent that failed" : "from before the restart";
    if (copy && audience.isOutspoken) reporter.warn(`The log ${which} is kept as ${copy}`);
  }

  close(): void {
    const connection = this.#connection;
    if (!connection) return;
    const { audience, reporter, supervisor } = this.neighbours;
    this.#connection = undefined;
    this.#lastClosed = connection;
    const { text, hasCrashed } = connection.close();
    if (text && audience.isOutspoken) supervisor.strayOutput(text);
    const { death } = connection;
    reporter.reportDeath(death, connection.isDso);
    if (hasCrashed && death?.inFlight === "close") {
      reporter.markFailed(`the agent ${causeOfEnd(death.evidence)} as it closed`);
    }
  }
}
