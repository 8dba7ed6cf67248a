// What lasts between commands. Each piece has one owner, and this only puts them together.
import type { Output } from "../output/output.ts";
import { confinementNotes } from "../sandbox/sandbox.ts";
import { Audience } from "./audience.ts";
import { CurrentAgent } from "./current_agent.ts";
import { Feeds } from "./feeds.ts";
import type { Flow } from "./flow.ts";
import { Names } from "./names.ts";
import type { Options } from "./options.ts";
import { Probing } from "./probing.ts";
import { SessionRecording } from "./recording.ts";
import { Reporter } from "./reporter.ts";
import { Settings } from "./settings.ts";
import { SessionSupervisor } from "./supervisor.ts";
import { TestLog } from "./test_log.ts";
import { Watchers } from "./watchers.ts";

export class Session {
  readonly audience: Audience;
  readonly settings: Settings;
  readonly names: Names;
  readonly reporter: Reporter;
  readonly tests: TestLog;
  readonly watchers: Watchers;
  readonly recording: SessionRecording;
  readonly supervisor: SessionSupervisor;
  readonly feeds: Feeds = new Feeds();
  readonly probing: Probing = new Probing();
  readonly agent: CurrentAgent;
  #hasToldOfConfinement = false;

  /** Throws a CommandError if the namespace is unusable. */
  constructor(readonly options: Options, readonly out: Output, readonly flow: Flow) {
    this.audience = new Audience(out, options);
    this.settings = new Settings(options);
    this.names = new Names(options.namespace);
    this.reporter = new Reporter(out, this.audience, this.names, flow);
    this.tests = new TestLog(this.reporter);
    this.watchers = new Watchers(out);
    this.recording = new SessionRecording(this.names, this.reporter);
    this.supervisor = new SessionSupervisor(this);
    this.agent = new CurrentAgent(this);
  }

  /** What this kernel lacks for confining copies. Only the first call gives any. */
  takeConfinementNotes(): string[] {
    const isFirst = !this.#hasToldOfConfinement;
    this.#hasToldOfConfinement = true;
    return isFirst ? confinementNotes() : [];
  }

  /** For any wait of ours: shows what the agent and the watched files have said meanwhile. */
  showNews(): void {
    this.agent.connection?.transport.process?.drain();
    this.watchers.show();
    this.out.flush();
  }
}
