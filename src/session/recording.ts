// The recording that `record` has started, if any.
import type { Connection, Exchange } from "../connection/connection.ts";
import { Recorder } from "../connection/recorder.ts";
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

  /** Records an agent that has just opened, for as long as this recording lasts. */
  follow(connection: Connection): void {
    const recorder = this.#recorder;
    if (!recorder) return;
    const record = (write: () => void): void => {
      try {
        if (this.#recorder === recorder) write();
      } catch (error) {
        this.#recorder = undefined;
        recorder.abandon();
        const problem = `Error: the recording ${recorder.path} has stopped: ${errorText(error)}`;
        this.reporter.fail(new CommandError(problem, "stderr"));
      }
    };
    record(() => recorder.opened(connection.info));
    connection.onExchange = (exchange: Exchange): void =>
      record(() => recorder.exchanged(exchange, this.names.namespace));
  }
}
