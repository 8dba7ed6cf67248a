// Runs native/stack, which reads debug information and the stacks of running processes.
import { bytesToText } from "../codec/text.ts";
import { bundledFile } from "../system/bundled.ts";
import { Child } from "../system/child.ts";
import { closeDescriptor, makePipe, readSome, SLICE_MS, SystemError } from "../system/descriptors.ts";

const LACKS_LIBDW = 3;
const READ_BYTES = 1 << 16;
const NULL_DEVICE = -1;

let wasLibdwMissed = false;

/** As far as the last run could tell. */
export function lacksLibdw(): boolean {
  return wasLibdwMissed;
}

function readToEnd(fd: number, seconds: number): string {
  const bytes = new Uint8Array(READ_BYTES);
  let text = "";
  for (const deadline = performance.now() + seconds * 1000; performance.now() < deadline;) {
    const count = readSome(fd, bytes, 0, bytes.length, SLICE_MS);
    if (count === 0) break;
    if (count > 0) text += bytesToText(bytes, 0, count);
  }
  return text;
}

/** What it printed in the time given. A stack is never worth an error, so this is empty if it cannot be run. */
export function runStackTool(operands: string[], seconds: number, descriptors: number[] = []): string {
  const tool = bundledFile("dbpmda-stack");
  const { ours, theirs } = makePipe("writes");
  let child: Child | undefined;
  try {
    try {
      const inherited = [...tool.descriptors, ...descriptors];
      child = new Child([tool.path, ...operands], { stdout: theirs, stderr: NULL_DEVICE, inherited });
    } finally {
      closeDescriptor(theirs);
    }
    const text = readToEnd(ours, seconds);
    const ending = child.ending(SLICE_MS);
    wasLibdwMissed = ending !== undefined && "status" in ending && ending.status === LACKS_LIBDW;
    return text;
  } catch (error) {
    if (error instanceof SystemError) return "";
    throw error;
  } finally {
    child?.stop(0);
    closeDescriptor(ours);
  }
}
