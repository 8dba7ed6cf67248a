// The worker's side of a pool. Its events go to its stdout, one line each.
import { STDOUT, writeAll } from "../../system/descriptors.ts";
import { SharedMemory } from "../../system/shared_memory.ts";
import { JobQueue, serializer } from "./job_queue.ts";

/** A worker that threw, or did not end by itself. */
export interface WorkerFailure {
  kind: "failure";
  text: string;
}

/** What a worker process does. Its configuration and its events are plain data. */
export type Work<Config, Event> = (queue: JobQueue<Config>, emit: (event: Event) => void) => void;

function emit(event: unknown): void {
  const line = new TextEncoder().encode(
    `${serializer().serialize(event).toString("latin1").replace(/[%\n]/g, encodeURIComponent)}\n`,
  );
  writeAll(STDOUT, line, 0, line.length);
}

export function eventIn<Event>(line: string): Event {
  const text = line.replace(/%25|%0A/g, decodeURIComponent);
  return serializer().deserialize(Uint8Array.from(text, (character: string): number => character.charCodeAt(0)));
}

/** The operands are those that follow the name of the work. Returns the exit status. */
export function serveAsWorker<Config, Event>(work: Work<Config, Event>, [fd, size]: string[]): number {
  try {
    work(new JobQueue(new SharedMemory(Number(fd), Number(size))), emit);
  } catch (error) {
    emit({ kind: "failure", text: (error as Error).message } satisfies WorkerFailure);
  }
  return 0;
}
