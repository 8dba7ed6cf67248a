// The processes that do the fuzzing, one for each processor. Each is another dbpmda, and tells its news in JSON lines.
import { Child, describeEnding } from "../system/child.ts";
import { closeDescriptor, makePipe, readSome, UNPOLLED } from "../system/descriptors.ts";
import { ownCommand, WORKER_ARGUMENT } from "../system/process.ts";
import type { Briefing } from "./briefing.ts";
import { Ledger } from "./ledger.ts";
import type { News } from "./news.ts";

const buffer = new Uint8Array(1 << 16);

class Worker {
  readonly #child: Child;
  readonly #output: number;
  readonly #decoder = new TextDecoder();
  #unfinishedLine = "";
  isDone = false;

  constructor({ memory: { fd, size } }: Ledger<Briefing>) {
    const { ours, theirs } = makePipe("writes");
    this.#output = ours;
    try {
      const command = [...ownCommand(), WORKER_ARGUMENT, String(fd), String(size)];
      this.#child = new Child(command, { stdout: theirs, inherited: [fd] });
    } catch (error) {
      closeDescriptor(ours);
      throw error;
    } finally {
      closeDescriptor(theirs);
    }
  }

  takeNews(): News[] {
    const ending = this.#child.ending();
    let text = this.#unfinishedLine;
    for (let count; (count = readSome(this.#output, buffer, 0, buffer.length, UNPOLLED)) > 0;) {
      text += this.#decoder.decode(buffer.subarray(0, count), { stream: true });
    }
    const lines = text.split("\n");
    this.#unfinishedLine = lines.pop()!;
    const news = lines.map((line: string): News => JSON.parse(line));
    this.isDone = ending !== undefined;
    if (!ending || ("status" in ending && ending.status === 0)) return news;
    return [...news, { kind: "failure", text: `a worker ${describeEnding(ending)}` }];
  }

  stop(): void {
    this.#child.stop(0);
    closeDescriptor(this.#output);
  }
}

export class Crew {
  readonly #ledger: Ledger<Briefing>;
  readonly #workers: Worker[] = [];

  constructor(briefing: Briefing) {
    this.#ledger = Ledger.create(briefing);
  }

  hire(): void {
    this.#workers.push(new Worker(this.#ledger));
  }

  get isDone(): boolean {
    return this.#workers.every(({ isDone }): boolean => isDone);
  }

  takeNews(): News[] {
    return this.#workers.filter(({ isDone }): boolean => !isDone).flatMap((worker: Worker) => worker.takeNews());
  }

  /** Their copies of the agent end with them. */
  dismiss(): void {
    for (const worker of this.#workers.splice(0)) worker.stop();
    this.#ledger.memory.close();
  }
}
