// A copy's process, as a child of native/sandbox/supervisor.
import { bundledFile } from "../system/bundled.ts";
import { Child, type ChildSetup, type Ending, endingOf, ProcessGroup } from "../system/child.ts";
import { closeDescriptor, makePipe, readSome, SystemError, writeSome } from "../system/descriptors.ts";
import { Errno } from "../system/native.ts";
import { backstopFor } from "./kernel.ts";
import { limitOperands } from "./limits.ts";

const LIBRARY = "libdbpmda-sandbox.so";
/** Only a guard against a supervisor that has been stopped, or is stuck in the kernel. */
const PATIENCE_MS = 30_000;

export interface Store {
  path: string;
  /** The reading end of a pipe. When that ends, the supervisor removes the store. */
  lifeline: number;
}

/** The supervisor itself loads none of the agent's libraries. The sandbox's comes last, and stays for helpers. */
function supervisorEnvironment(agents: Record<string, string>, store: Store): Record<string, string> {
  const { LD_PRELOAD = Deno.env.get("LD_PRELOAD") ?? "", ...environment } = agents;
  const withLibrary = (others: string): string => `${others} ${store.path}/${LIBRARY}`.trim();
  if ("DBPMDA_OWN_PRELOAD" in environment) environment.DBPMDA_OWN_PRELOAD = withLibrary(environment.DBPMDA_OWN_PRELOAD);
  // Otherwise valgrind makes FIFOs, and opens them by a call that is not forwarded.
  environment.VALGRIND_OPTS = `--vgdb=no ${environment.VALGRIND_OPTS ?? Deno.env.get("VALGRIND_OPTS") ?? ""}`.trim();
  return { ...environment, DBPMDA_STORE: store.path, DBPMDA_COPY_PRELOAD: withLibrary(LD_PRELOAD) };
}

export class SupervisedProcess extends ProcessGroup {
  readonly pid: number;
  readonly #supervisor: Child;
  readonly #reports: number;
  readonly #orders: number;
  readonly #report = new Int32Array(1);

  /** `requireStarted` must follow. */
  constructor(command: readonly string[], setup: ChildSetup, store: Store, takesLibraries: boolean) {
    super();
    const program = bundledFile("dbpmda-supervisor");
    const library = bundledFile(LIBRARY);
    const policy = [backstopFor(command), Number(!takesLibraries), ...limitOperands()];
    const environment = supervisorEnvironment(setup.environment ?? {}, store);
    const reports = makePipe("writes");
    const orders = makePipe("reads");
    const theirs = [reports.theirs, orders.theirs, store.lifeline];
    const inherited = [...setup.inherited ?? [], ...program.descriptors, ...library.descriptors, ...theirs];
    const words = [program.path, ...theirs.map(String), ...policy.map(String), library.path, ...command];
    this.#reports = reports.ours;
    this.#orders = orders.ours;
    try {
      // It leaves our job by itself, and must not be tied to our life.
      this.#supervisor = new Child(words, { ...setup, environment, inherited, isInOurJob: true });
    } catch (error) {
      [reports.ours, orders.ours].forEach(closeDescriptor);
      throw error;
    } finally {
      [reports.theirs, orders.theirs].forEach(closeDescriptor);
    }
    this.pid = this.#awaitReport() ?? Errno.EIO;
  }

  /** Nothing if the time runs out, and null if the supervisor has gone. */
  #nextReport(milliseconds: number): number | null | undefined {
    const count = readSome(
      this.#reports,
      new Uint8Array(this.#report.buffer),
      0,
      this.#report.byteLength,
      milliseconds,
    );
    if (count === Errno.EAGAIN) return undefined;
    return count > 0 ? this.#report[0] : null;
  }

  #awaitReport(): number | null {
    for (const deadline = performance.now() + PATIENCE_MS; performance.now() < deadline;) {
      const report = this.#nextReport(PATIENCE_MS);
      if (report !== undefined) return report;
    }
    return null;
  }

  /** Throws the reason why the program could not be run, if there is one. */
  requireStarted(): void {
    if (this.pid > 0) return;
    this.stop(0);
    throw new SystemError(this.pid);
  }

  protected awaitEnding(milliseconds: number): Ending | undefined {
    const state = this.pid > 0 ? this.#nextReport(milliseconds) : null;
    // The kernel kills the agent when its supervisor goes.
    return state === null ? { signal: "SIGKILL" } : state === undefined ? undefined : endingOf(state);
  }

  protected signal(number: number): void {
    if (this.pid > 0 && !this.ending()) writeSome(this.#orders, Uint8Array.of(number), 0, 1);
  }

  protected release(): void {
    closeDescriptor(this.#orders);
    this.ending(PATIENCE_MS);
    this.#awaitReport();
  }

  /** After `stop`, once another supervisor will remove the store. */
  dismissSupervisor(): void {
    this.#supervisor.kill();
    this.awaitSupervisor();
  }

  /** After `stop`, once the store's lifeline has been closed. */
  awaitSupervisor(): void {
    this.#awaitReport();
    closeDescriptor(this.#reports);
    this.#supervisor.stop(PATIENCE_MS);
  }
}
