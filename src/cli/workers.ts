import { auditWork } from "../audit/worker.ts";
import { fuzzWork } from "../fuzz/worker.ts";
import { serveAsWorker } from "../harness/workers/worker.ts";

/** By the name that a WorkerPool is given. Each loads its code only when it is called. */
const WORKERS: Record<string, (operands: string[]) => number> = {
  audit: (operands) => serveAsWorker(auditWork, operands),
  fuzz: (operands) => serveAsWorker(fuzzWork, operands),
};

/** Returns the exit status. */
export function runWorker([work, ...operands]: string[]): number {
  return WORKERS[work](operands);
}
