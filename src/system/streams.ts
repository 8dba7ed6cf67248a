// Pipes and devices where a file is expected, as in `--baseline <(...)`. The runtime would wait for their other end
// through any signal. Here a signal ends the wait with EINTR and stays pending, so a caller cannot swallow it.
import { closeDescriptor, openForReading, pause, readSome, SLICE_MS, SystemError, writeSome } from "./descriptors.ts";
import { cString, Errno, nativeFunctions } from "./native.ts";

const native = nativeFunctions({
  sys_open_for_writing: { parameters: ["buffer"], result: "i32" },
  sys_has_signal: { parameters: [], result: "i32" },
});

export interface Reader {
  /** Returns 0 or null at the end. */
  readSync(into: Uint8Array): number | null;
  close(): void;
}

/** Repeats an attempt for as long as it says EAGAIN. */
function patiently(attempt: () => number): number {
  for (;;) {
    const result = attempt();
    if (result >= 0) return result;
    if (result !== Errno.EAGAIN) throw new SystemError(result);
    if (native().sys_has_signal()) throw new SystemError(Errno.EINTR);
  }
}

export function openStream(path: string): Reader {
  const fd = openForReading(path);
  return {
    readSync: (into: Uint8Array): number => patiently((): number => readSome(fd, into, 0, into.length, SLICE_MS)),
    close: (): void => closeDescriptor(fd),
  };
}

export function writeStream(path: string, bytes: Uint8Array): void {
  const fd = patiently((): number => {
    const result = native().sys_open_for_writing(cString(path));
    if (result === Errno.EAGAIN) pause(SLICE_MS);
    return result;
  });
  try {
    for (let done = 0; done < bytes.length;) {
      done += patiently((): number => writeSome(fd, bytes, done, bytes.length - done));
    }
  } finally {
    closeDescriptor(fd);
  }
}
