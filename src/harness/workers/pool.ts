// Runs jobs side by side. Everything in dbpmda blocks, so each worker is another dbpmda process.
import { Child, describeEnding } from "../../system/child.ts";
import { closeDescriptor, makePipe, readSome, UNPOLLED } from "../../system/descriptors.ts";
import { ownCommand, WORKER_ARGUMENT } from "../../system/process.ts";
import type { SharedMemory } from "../../system/shared_memory.ts";
import { JobQueue } from "./job_queue.ts";
import { eventIn, type WorkerFailure } from "./worker.ts";

const buffer = new Uint8Array(1 << 16);

class WorkerProcess<Event> {
  readonly #child: Child;
  readonly #output: number;
  readonly #decoder = new TextDecoder();
  #unfinishedLine = "";
  isDone = false;

  constructor(work: string, { fd, size }: SharedMemory) {
    const { ours, theirs } = makePipe("writes");
    this.#output = ours;
    try {
      const command = [...ownCommand(), WORKER_ARGUMENT, work, String(fd), String(size)];
      this.#child = new Child(command, { stdout: theirs, inherited: [fd] });
    } catch (error) {
      closeDescriptor(ours);
      throw error;
    } finally {
      closeDescriptor(theirs);
    }
  }

  takeEvents(): (Event | WorkerFailure)[] {
    const ending = this.#child.ending();
    let text = this.#unfinishedLine;
    for (let count; (count = readSome(this.#output, buffer, 0, buffer.length, UNPOLLED)) > 0;) {
      text += this.#decoder.decode(buffer.subarray(0, count), { stream: true });
    }
    const lines = text.split("\n");
    this.#unfinishedLine = lines.pop()!;
    const events = lines.map(eventIn<Event | WorkerFailure>);
    this.isDone = ending !== undefined;
    if (!ending || ("status" in ending && ending.status === 0)) return events;
    return [...events, { kind: "failure", text: `a worker ${describeEnding(ending)}` }];
  }

  stop(): void {
    this.#child.stop(0);
    closeDescriptor(this.#output);
  }
}

export class WorkerPool<Config, Event> implements Disposable {
  readonly #queue: JobQueue<Config>;
  readonly #workers: WorkerProcess<Event>[] = [];

  /** `work` is a name in the table of cli/workers.ts. */
  constructor(private readonly work: string, config: Config) {
    this.#queue = JobQueue.create(config);
  }

  addWorker(): void {
    this.#workers.push(new WorkerProcess(this.work, this.#queue.memory));
  }

  get isDone(): boolean {
    return this.#workers.every(({ isDone }): boolean => isDone);
  }

  /** Those that have come since the last call. It does not wait. */
  takeEvents(): (Event | WorkerFailure)[] {
    return this.#workers.filter(({ isDone }): boolean => !isDone).flatMap((worker) => worker.takeEvents());
  }

  /** Ends the workers, and their copies of the agent with them. */
  [Symbol.dispose](): void {
    for (const worker of this.#workers.splice(0)) worker.stop();
    this.#queue.memory.close();
  }
}
