// Starts copies of an agent: further processes of it, which may be spoilt and thrown away.
import { bytesToText } from "../codec/text.ts";
import { pmcdAttributes } from "../connection/attributes.ts";
import type { Connection } from "../connection/connection.ts";
import { InitFailure, openAgent } from "../connection/open.ts";
import { CopyInputs } from "../inputs/copy_inputs.ts";
import { supplyOf } from "../inputs/damage/damage.ts";
import { Clock } from "../probe/clock.ts";
import { HeapProbe, type HeapState } from "../probe/heap_probe.ts";
import { Sandbox } from "../sandbox/sandbox.ts";
import { SystemError } from "../system/descriptors.ts";
import type { Stream } from "../transports/agent_process.ts";
import { AgentFailure, OpenError } from "../transports/failure.ts";
import type { Supervisor } from "../transports/transport.ts";
import { AgentRun, type RunSetup, type Supervision } from "./agent_run.ts";
import type { LaunchSpec } from "./launch_spec.ts";
import { Patience } from "./patience.ts";
import type { Scenario } from "./scenario.ts";
import { symptomOf, symptomOfDeath } from "./symptoms/failures.ts";
import type { Symptom } from "./symptoms/symptom.ts";
import { safeSecondsOf, Watchdog } from "./watchdog.ts";
import { timedOut } from "../transports/channel.ts";

/** An agent that starts too slowly for pmcd is still worth checking. */
export const START_SECONDS = { dso: 30, daemon: 15 };
const KEPT_CHARACTERS = 4096;
/** Two waits that are looked at begin at least a tenth of a second apart. */
const SAME_START_SECONDS = 0.05;

export interface Conditions extends Partial<Omit<Scenario, "steps">> {
  /** How closely the heap probe watches. Left out, the copy runs without it. */
  checking?: number;
  /** Whether feed steps may follow. "exactly" brings them just as the command `feed` would, which is slower. */
  isFed?: boolean | "exactly";
  /** The caller's own, in the place of `isFed`. */
  inputs?: CopyInputs;
  /** The caller's own, to keep a copy's files for the next. Left out, they go with the copy. */
  sandbox?: Sandbox;
  /** A shorter limit on the start, for when the input is damaged. */
  startSeconds?: number;
}

/** Where the agents under test come from. */
export interface RunSource {
  readonly patience: Patience;
  /** Whether each run is a new process, under the conditions that were asked for. */
  readonly givesCopies: boolean;
  /** What the probe could do in the last run that had it. */
  readonly heap?: HeapState;
  /** Throws an OpenError if there can be no other. */
  start(conditions?: Conditions): AgentRun;
}

export class StartFailure extends OpenError {
  /** There is a symptom if the copy crashed, exited or hung, and none if it only refused. */
  constructor(message: string, readonly symptom?: Symptom) {
    super(message);
  }
}

function ignore(): void {}

class CopySupervisor implements Supervisor, Supervision {
  timeoutSeconds = START_SECONDS.dso;
  readonly handshakeSeconds = START_SECONDS.daemon;
  readonly isInProcess = false;
  readonly keepsDsoLoaded = false;
  readonly debugOptions: readonly string[] = [];
  readonly beforeAgentRuns = ignore;
  readonly announce = ignore;
  readonly handshakeFailed = ignore;
  readonly trace = ignore;
  strayOutput: (text: string) => void = ignore;
  #printed = "";

  constructor(readonly whileWaiting: Supervisor["whileWaiting"]) {}

  agentWrote(stream: Stream, bytes: Uint8Array): void {
    if (stream === "stdout" && this.#printed.length < KEPT_CHARACTERS) this.#printed += bytesToText(bytes);
  }

  takePrinted(): string {
    const printed = this.#printed;
    this.#printed = "";
    return printed;
  }

  during<Answer>(timeoutSeconds: number, onStrayOutput: (text: string) => void, action: () => Answer): Answer {
    this.timeoutSeconds = timeoutSeconds;
    this.strayOutput = onStrayOutput;
    return action();
  }
}

function startFailureOf(error: unknown): unknown {
  if (error instanceof SystemError) return new StartFailure(`it cannot be set up: ${error.message}`);
  if (!(error instanceof OpenError) || error instanceof StartFailure) return error;
  if (!(error instanceof InitFailure)) return new StartFailure(error.message);
  const { death, failure } = error;
  const hang = { rule: "hang", seen: `it ${failure.message}`, safeSeconds: safeSecondsOf(failure) };
  return new StartFailure(error.message, death ? symptomOfDeath(death) : hang);
}

function requireHandshake(agent: Connection): void {
  if (!agent.death && agent.info.version !== undefined) return;
  const silence = new AgentFailure("timeout", "did not complete its handshake");
  const symptom = agent.death ? symptomOfDeath(agent.death) : symptomOf(silence, agent, []);
  agent.transport.process?.kill();
  agent.close();
  throw new StartFailure(symptom.seen, symptom);
}

/**
 * While a copy waits for a damaged server, its clock runs fast, so that its own timeouts cost little. The function is
 * for each look during a wait that has lasted `seconds`, and returns how much has been skipped in that wait.
 */
function skipper(clock: Clock, inputs: CopyInputs | undefined): (pid: number | undefined, seconds: number) => number {
  let skipped = 0;
  let lastLook = { at: 0, seconds: 0 };
  return (pid, seconds): number => {
    const at = performance.now() / 1000;
    const isSameWait = Math.abs(at - seconds - (lastLook.at - lastLook.seconds)) < SAME_START_SECONDS;
    const before = isSameWait ? skipped : 0;
    const step = inputs?.network?.whileWaiting(pid) ?? 0;
    clock.advance(step);
    lastLook = { at, seconds };
    skipped = before + step;
    // The agent has yet to act on this step.
    return before;
  };
}

export class Copies implements RunSource, Disposable {
  readonly givesCopies = true;
  heap: HeapState | undefined;
  /** Those of copies that have ended. Filling one with a large capture takes long. */
  readonly #spareInputs: CopyInputs[] = [];

  /** `whileWaiting` is called about ten times a second during a long wait. */
  constructor(
    readonly spec: LaunchSpec,
    private readonly whileWaiting: () => void = ignore,
    readonly patience: Patience = new Patience(spec.timeoutSeconds),
  ) {}

  #borrowInputs(isExact: boolean, releases: (() => void)[]): CopyInputs {
    const index = this.#spareInputs.findIndex((each: CopyInputs): boolean => each.isExact === isExact);
    const [inputs] = index < 0 ? [new CopyInputs(this.spec.feeds, { isExact })] : this.#spareInputs.splice(index, 1);
    releases.push((): void => void this.#spareInputs.push(inputs));
    return inputs;
  }

  /** Adds to `releases` whatever must be undone when the copy has gone. */
  #open(conditions: Conditions, releases: (() => void)[]): { agent: Connection; setup: RunSetup } {
    const { spec: { target, domain, feeds }, patience } = this;
    const { start = [], checking, isFed = start.length > 0, startSeconds = Infinity } = conditions;
    const needsInputs = isFed !== false || feeds.length > 0;
    const inputs = conditions.inputs ?? (needsInputs ? this.#borrowInputs(isFed === "exactly", releases) : undefined);
    inputs?.reset();
    if (start.length > 0) inputs!.supplyOnly(start.map(({ input, damage }) => [input, supplyOf(damage)]));
    const sandbox = conditions.sandbox ?? new Sandbox();
    if (!conditions.sandbox) releases.push((): void => sandbox.close());
    const probe = checking === undefined || target.kind === "demo" ? undefined : new HeapProbe(checking);
    const clock = new Clock();
    const watchdog = new Watchdog(startSeconds, isFed !== false);
    const skip = skipper(clock, inputs);
    const supervision: CopySupervisor = new CopySupervisor((awaited, pid, seconds): void => {
      this.whileWaiting();
      const skipped = skip(pid, seconds);
      if (skipped > 0 && seconds + skipped >= supervision.timeoutSeconds) {
        throw timedOut(awaited, supervision.timeoutSeconds);
      }
      watchdog.inspect(awaited, pid, seconds + skipped);
    });
    const instruments = [sandbox.instrument(), clock, ...inputs?.instruments() ?? [], ...probe ? [probe] : []];
    const { connection: agent } = openAgent(target, supervision, instruments);
    watchdog.limitSeconds = Infinity;
    agent.info.domain ??= domain;
    const usual = this.spec.attributes.length > 0 ? this.spec.attributes : pmcdAttributes(agent.info);
    const { attributes = usual } = conditions;
    return { agent, setup: { supervision, patience, client: 0, attributes, start, probe, inputs, clock } };
  }

  /** Throws a StartFailure if the copy does not come up. */
  start(conditions: Conditions = {}): AgentRun {
    const releases: (() => void)[] = [];
    const release = (): void => releases.splice(0).forEach((each): void => each());
    try {
      const { agent, setup } = this.#open(conditions, releases);
      requireHandshake(agent);
      this.heap = setup.probe?.heap ?? this.heap;
      return new AgentRun(agent, { ...setup, release });
    } catch (error) {
      release();
      throw startFailureOf(error);
    }
  }

  /** Its runs must have ended. */
  [Symbol.dispose](): void {
    for (const inputs of this.#spareInputs.splice(0)) inputs.close();
  }
}
