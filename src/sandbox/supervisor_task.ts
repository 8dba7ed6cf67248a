// The supervisor's short tasks, which start no agent.
import { bundledFile } from "../system/bundled.ts";
import { Child } from "../system/child.ts";

const PATIENCE_MS = 60_000;

/** Returns its exit status, if it exits. */
export function runSupervisorTask(task: "--backstop" | "--remove-abandoned", operands: string[]): number | undefined {
  const { path, descriptors } = bundledFile("dbpmda-supervisor");
  const child = new Child([path, task, ...operands], { inherited: descriptors });
  const ending = child.ending(PATIENCE_MS);
  child.stop(0);
  return ending && "status" in ending ? ending.status : undefined;
}
