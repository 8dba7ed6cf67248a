// What observes an agent's process apart from its PDUs: its log, its crash reporter and the probe's instruments.
import { AgentFile } from "../diagnosis/agent_file.ts";
import { AgentLog } from "../diagnosis/agent_log.ts";
import { gatherEvidence } from "../diagnosis/exit_evidence.ts";
import { type LiveStack, stackOf } from "../diagnosis/live_stack.ts";
import type { ExitEvidence } from "../diagnosis/post_mortem.ts";
import { recordedEvidence } from "../diagnosis/recorded_post_mortem.ts";
import { canLoadLate, hostSanitizerOptions, preloadOrder } from "../diagnosis/sanitizers.ts";
import { ScriptConsole } from "../diagnosis/script_console.ts";
import { CrashReporter } from "../diagnosis/crash_reporter.ts";
import type { Instrument } from "../transports/instrument.ts";
import { bundledFile } from "../system/bundled.ts";
import type { ProcessGroup } from "../system/child.ts";
import { DYING_MS, type Launch, type Stream } from "../transports/agent_process.ts";
import type { Replay } from "../transports/replay.ts";
import { environmentOf, type Supervisor, type Target, type Transport } from "../transports/transport.ts";

/** The command line of a daemon that we start, and nothing for any other target. */
function commandOf(target: Target): readonly string[] | undefined {
  if (target.kind === "pipe") return target.command;
  return "start" in target ? target.start as string[] | undefined : undefined;
}

/** Avoids `instanceof`, which would load the replay module in every run. */
function isReplay(transport: Transport): transport is Replay {
  return "takePostMortem" in transport;
}

export class AgentMonitor {
  readonly log: AgentLog;
  readonly #isDso: boolean;
  readonly #environment: Record<string, string>;
  readonly #isCopy: boolean;
  readonly #file: AgentFile | undefined;
  readonly #reporter: CrashReporter | undefined;
  readonly #console: ScriptConsole | undefined;
  readonly #instruments: Instrument[];

  /** Any of `probes` brings the probe into the process. They are closed with this. */
  constructor(
    target: Target,
    private readonly supervisor: Pick<Supervisor, "lendsTerminal" | "agentWrote">,
    private readonly probes: Instrument[],
  ) {
    const command = commandOf(target);
    const path = target.kind === "dso" ? target.path : command?.[0];
    this.#isCopy = probes.some(({ isCopy }): boolean => isCopy === true);
    // A copy logs to its stderr. The log file that its command names is the open agent's.
    this.log = new AgentLog(this.#isCopy ? undefined : command, (): boolean => this.#mayHaveSanitizer());
    this.#environment = environmentOf(target);
    this.#isDso = target.kind === "dso";
    this.#file = path === undefined ? undefined : new AgentFile(path);
    this.#reporter = this.#isDso || this.#file?.takesLibraries ? new CrashReporter() : undefined;
    if (supervisor.lendsTerminal && this.#reporter && !this.#isDso) {
      this.#console = new ScriptConsole((bytes: Uint8Array): void => supervisor.agentWrote("stderr", bytes));
    }
    this.#instruments = [this.#reporter, this.#console, ...probes].filter((instrument) => instrument !== undefined);
  }

  get hasProbe(): boolean {
    return this.probes.length > 0;
  }

  /** Whether a DSO needs a process of its own, because something must be preloaded or set before that starts. */
  get needsHost(): boolean {
    return this.hasProbe || "LD_LIBRARY_PATH" in this.#environment || !canLoadLate(this.#file?.sanitizerRuntimes ?? []);
  }

  launch(): Launch {
    const { start, privateFileAt } = this.probes.find((probe: Instrument): boolean => probe.start !== undefined) ?? {};
    const common: Pick<Launch, "start" | "privateFileAt" | "separatesStreams" | "onOutput"> = {
      start: start && ((command, setup): ProcessGroup => start(command, setup, this.#reporter !== undefined)),
      privateFileAt,
      separatesStreams: this.#isCopy,
      onOutput: (stream: Stream, bytes: Uint8Array): void => {
        if (stream === "stderr") this.log.add(bytes);
        this.supervisor.agentWrote(stream, bytes);
      },
    };
    if (!this.#file || !this.#reporter) {
      return { libraries: [], environment: this.#environment, descriptors: [], ...common };
    }
    // The probe has a crash reporter within it.
    const library = bundledFile(this.hasProbe ? "libdbpmda-probe.so" : "libdbpmda-reporter.so");
    const runtimes = this.#file.sanitizerRuntimes;
    const variables = this.#instruments.map(({ environment }) => environment);
    if (this.#isDso || !this.#file.mayBeWrapper) variables.push({ DBPMDA_IS_NO_WRAPPER: "1" });
    if (this.#isDso && runtimes.length > 0) variables.push(hostSanitizerOptions());
    return {
      libraries: preloadOrder(runtimes, library.path),
      environment: Object.assign({}, this.#environment, ...variables),
      descriptors: [library, ...this.#instruments].flatMap(({ descriptors }): number[] => descriptors),
      attend: (started: number): boolean => {
        for (const instrument of this.#instruments) instrument.whileWaiting?.();
        return this.#console?.attend(started) ?? false;
      },
      ...common,
    };
  }

  /** Whether the agent is known to have ended. For a replay, that is while a recorded post-mortem is pending. */
  hasEnded(transport: Transport): boolean {
    return (isReplay(transport) ? transport.postMortem : transport.process?.ending()) !== undefined;
  }

  evidenceOf(transport: Transport): ExitEvidence {
    if (isReplay(transport)) return recordedEvidence(transport.takePostMortem());
    const ending = transport.process?.ending(DYING_MS);
    const { info: { name }, pid } = transport;
    return gatherEvidence({ name, pid, ending, log: this.log, file: this.#file, reporter: this.#reporter });
  }

  #mayHaveSanitizer(): boolean {
    return this.#reporter?.hasSanitizer() !== false || this.#file?.hasSanitizer !== false;
  }

  /** The running agent's stack, taken without disturbing it. Nothing if it has no process of its own. */
  stackOf({ pid, process }: Transport): LiveStack | undefined {
    process?.drain();
    return pid === undefined || pid === Deno.pid ? undefined : stackOf(pid, this.#reporter, this.#file);
  }

  close(): void {
    this.log.close();
    this.#file?.close();
    for (const instrument of this.#instruments.splice(0)) instrument.close();
  }
}
