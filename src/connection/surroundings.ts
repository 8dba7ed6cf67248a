// All that watches one agent's process from outside its conversation.
import { AgentLog } from "../diagnosis/agent_log.ts";
import type { Remains } from "../diagnosis/post_mortem.ts";
import { sanitizerReportIn } from "../diagnosis/sanitizer_report.ts";
import { Witness } from "../diagnosis/witness.ts";
import { COPY_LOG, type Instrument } from "../probe/instrument.ts";
import { bundledFile } from "../system/bundled.ts";
import { DYING_MS, type Launch, type Stream } from "../transports/agent_process.ts";
import type { Supervisor, Target, Transport } from "../transports/transport.ts";

export class Surroundings {
  readonly log: AgentLog;
  readonly #witness: Witness | undefined;
  readonly #instruments: Instrument[];

  /** Any of `probes` brings the probe into the process. They are closed with this. */
  constructor(target: Target, private readonly supervisor: Supervisor, private readonly probes: Instrument[]) {
    this.log = new AgentLog(target.kind === "pipe" ? target.command : undefined);
    this.#witness = target.kind === "dso" ? new Witness() : undefined;
    this.#instruments = this.#witness ? [this.#witness, ...probes] : [...probes];
  }

  get hasProbe(): boolean {
    return this.probes.length > 0;
  }

  launch(): Launch {
    const libraries = this.hasProbe ? [bundledFile("libdbpmda-probe.so")] : [];
    return {
      libraries: libraries.map(({ path }): string => path),
      environment: Object.assign({}, ...this.#instruments.map(({ environment }) => environment)),
      descriptors: [...libraries, ...this.#instruments].flatMap(({ descriptors }): number[] => descriptors),
      separatesStreams: this.probes.includes(COPY_LOG),
      onOutput: (stream: Stream, bytes: Uint8Array): void => {
        if (stream === "stderr") this.log.add(bytes);
        this.supervisor.agentWrote(stream, bytes);
      },
    };
  }

  remainsOf({ process, pid }: Transport): Remains {
    const ending = process?.ending(DYING_MS);
    this.log.locate(pid);
    const backtrace = this.#witness?.backtrace() ?? [];
    const sanitizerReport = sanitizerReportIn(this.log.recent());
    return { ending, logPath: this.log.path, log: this.log.tail(), backtrace, frames: [], sanitizerReport };
  }

  close(): void {
    this.log.close();
    for (const instrument of this.#instruments.splice(0)) instrument.close();
  }
}
