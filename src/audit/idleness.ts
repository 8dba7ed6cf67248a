// Whether the machine has a processor to spare, as it does while agents keep us waiting.
import { latin1 } from "../codec/text.ts";
import { readPart } from "../system/files.ts";

const WINDOW_MS = 1000;
/** The kernel counts in hundredths of a second. */
const TICK_MS = 10;
const SPARE_PROCESSORS = 0.5;

function idleMilliseconds(): number {
  const [, , , , idle] = latin1(readPart("/proc/stat", 0, 200)).split(/\s+/);
  return Number(idle) * TICK_MS;
}

export class Idleness {
  #since = { at: performance.now(), idle: idleMilliseconds() };

  /** True at most once a second, so that what is started has shown before the next. */
  takeSpareProcessor(): boolean {
    const { at, idle } = this.#since;
    if (performance.now() - at < WINDOW_MS) return false;
    this.#since = { at: performance.now(), idle: idleMilliseconds() };
    return (this.#since.idle - idle) / (this.#since.at - at) >= SPARE_PROCESSORS;
  }
}
