// The native files that the executable unpacks beside the program.
import { openForReading } from "./descriptors.ts";
import { namesIn } from "./files.ts";

const FOLDER = import.meta.dirname!;

export interface BundledFile {
  /** The path by which a child opens it. */
  path: string;
  /** The descriptors that the child must inherit for that path to work. */
  descriptors: number[];
}

const held = new Map<string, number>();

/** From now on children reach the files through descriptors, which still work after we have become another user. */
export function holdBundledFiles(): void {
  for (const name of namesIn(FOLDER)) {
    if (name.includes("dbpmda") && !held.has(name)) held.set(name, openForReading(`${FOLDER}/${name}`));
  }
}

export function bundledFile(name: string): BundledFile {
  // LD_PRELOAD has no way to quote these.
  if (held.size === 0 && /[\s:$]/.test(FOLDER)) holdBundledFiles();
  const fd = held.get(name);
  return fd === undefined
    ? { path: `${FOLDER}/${name}`, descriptors: [] }
    : { path: `/proc/self/fd/${fd}`, descriptors: [fd] };
}
