// The recording that `record` has started, if any.
import type { Connection } from "../connection/connection.ts";
import type { Exchange } from "../connection/link.ts";
import { Recorder } from "../connection/recorder.ts";
import { type Circumstances, examine } from "../diagnosis/post_mortem.ts";
import { errorText } from "../system/files.ts";
import { CommandError } from "./errors.ts";
import type { Names } from "./names.ts";
import type { Reporter } from "./reporter.ts";

export interface RecordingSummary {
  file: string;
  exchanges: number;
}

export class SessionRecording {
  #recorder: Recorder | undefined;

  constructor(private readonly names: Names, private readonly reporter: Reporter) {}

  get path(): string | undefined {
    return this.#recorder?.path;
  }

  start(path: string): void {
    if (this.#recorder) {
      throw new CommandError(`Error: ${this.path} is being recorded; end that with record off`, "stderr");
    }
    try {
      this.#recorder = new Recorder(path);
    } catch (error) {
      const exists = error instanceof Deno.errors.AlreadyExists;
      const cause = exists ? "it already exists, and is left as it is" : errorText(error);
      throw new CommandError(`Error: cannot record in ${path}: ${cause}`, "stderr");
    }
  }

  stop(): RecordingSummary | undefined {
    const recorder = this.#recorder;
    this.#recorder = undefined;
    recorder?.close();
    return recorder && { file: recorder.path, exchanges: recorder.exchanges };
  }

  #write(recorder: Recorder, write: () => void): void {
    try {
      if (this.#recorder === recorder) write();
    } catch (error) {
      this.#recorder = undefined;
      recorder.abandon();
      const problem = `Error: the recording ${recorder.path} has stopped: ${errorText(error)}`;
      this.reporter.fail(new CommandError(problem, "stderr"));
    }
  }

  #writeDeath(recorder: Recorder, death: Circumstances | undefined): void {
    if (death) this.#write(recorder, () => recorder.died(examine(death, this.names.namespace)));
  }

  /** Records an agent that has just opened, for as long as this recording lasts. */
  follow(connection: Connection): void {
    const recorder = this.#recorder;
    if (!recorder) return;
    this.#write(recorder, () => recorder.opened(connection.info));
    this.#writeDeath(recorder, connection.death);
    connection.onExchange = (exchange: Exchange): void => {
      this.#write(recorder, () => recorder.exchanged(exchange, this.names.namespace));
      if (connection.death?.inFlight === exchange.request) this.#writeDeath(recorder, connection.death);
    };
    connection.onDeath = (death: Circumstances): void => {
      if (!(death.inFlight instanceof Uint8Array)) this.#writeDeath(recorder, death);
    };
  }

  /** Records a DSO that ended in its init function. */
  noteFailedStart(death: Circumstances | undefined): void {
    const recorder = this.#recorder;
    if (!recorder || !death) return;
    this.#write(recorder, () => recorder.opened({ name: death.agent }));
    this.#writeDeath(recorder, death);
  }
}
