// Our side of native/crash_reporter, which tells from inside an agent's process where it is, or was when it ended.
import { bytesToText } from "../codec/text.ts";
import type { Instrument } from "../transports/instrument.ts";
import { closeDescriptor, makePipe, readSome, SLICE_MS } from "../system/descriptors.ts";
import { statOf } from "../system/files.ts";
import { nativeFunctions } from "../system/native.ts";
import { isOurDescendant } from "../system/procfs.ts";
import { type CrashReport, crashReportsIn } from "./crash_report.ts";

const native = nativeFunctions({ sys_request_stack: { parameters: ["i32"], result: "i32" } });

const PIPE_BYTES = 1 << 16;
const ANSWER_MS = 2000;

/** A process that the crash reporter has started in. */
export interface ReportingProcess {
  pid: number;
  isScript: boolean;
}

export class CrashReporter implements Instrument {
  readonly environment: Record<string, string>;
  readonly descriptors: number[];
  readonly #pipe = makePipe("writes");
  #text = "";

  constructor() {
    const { theirs } = this.#pipe;
    const inode = statOf(`/proc/self/fd/${theirs}`)?.ino;
    this.environment = { DBPMDA_REPORTER_FD: String(theirs), DBPMDA_REPORTER_INODE: String(inode) };
    this.descriptors = [theirs];
  }

  #listen(milliseconds: number): void {
    const bytes = new Uint8Array(PIPE_BYTES);
    const length = readSome(this.#pipe.ours, bytes, 0, bytes.length, milliseconds);
    if (length > 0) this.#text += bytesToText(bytes, 0, length);
  }

  /** Behind a wrapper, this is not the process that we started. The agent could name any, so only ours counts. */
  process(): ReportingProcess | undefined {
    this.#listen(0);
    const [, pid, language] = [...this.#text.matchAll(/^agent (\d+) (\w+)$/gm)].at(-1) ?? [];
    return isOurDescendant(Number(pid)) ? { pid: Number(pid), isScript: language !== "native" } : undefined;
  }

  /** The file that the agent last had on its stderr. */
  logPath(): string | undefined {
    this.#listen(0);
    return [...this.#text.matchAll(/^log (\/.*)$/gm)].at(-1)?.[1];
  }

  /** Whether the process had a sanitizer's runtime as it started; nothing if the crash reporter is not in it. */
  hasSanitizer(): boolean | undefined {
    this.#listen(0);
    return /^agent /m.test(this.#text) ? /^sanitizer$/m.test(this.#text) : undefined;
  }

  /** The report of how the agent ended. A crash during its exit takes precedence over the exit. */
  finalReport(): CrashReport | undefined {
    this.#listen(0);
    const reports = crashReportsIn(this.#text).filter(({ trigger }): boolean =>
      /^(crash|sanitizer|exit)$/.test(trigger)
    );
    return reports.find(({ trigger }): boolean => trigger !== "exit") ?? reports.at(-1);
  }

  /** The main thread's stack, and then those of Python's others. None if the agent blocks the signal that asks, or is stopped. */
  requestStacks({ pid }: ReportingProcess): CrashReport[] {
    this.#listen(0);
    const start = this.#text.length;
    if (native().sys_request_stack(pid) < 0) return [];
    const deadline = performance.now() + ANSWER_MS;
    while (!this.#text.includes("\nend\n", start) && performance.now() < deadline) this.#listen(SLICE_MS);
    const reports = crashReportsIn(this.#text.slice(start));
    return reports[0]?.trigger === "asked" ? reports : [];
  }

  close(): void {
    [this.#pipe.ours, this.#pipe.theirs].forEach(closeDescriptor);
  }
}
