// Further copies of the open agent, which may be spoilt and thrown away.
import { bytesToText } from "../codec/text.ts";
import { pmcdAttributes } from "../connection/attributes.ts";
import { InitFailure, openAgent } from "../connection/open.ts";
import { HeapProbe } from "../probe/heap_probe.ts";
import { COPY_LOG, type Instrument } from "../transports/instrument.ts";
import { SystemError } from "../system/descriptors.ts";
import type { Stream } from "../transports/agent_process.ts";
import { AgentFailure, OpenError } from "../transports/failure.ts";
import type { Supervisor, Target } from "../transports/transport.ts";
import { incidentOf, incidentOfDeath } from "./incidents/failures.ts";
import type { Incident } from "./incidents/incident.ts";
import type { TrialSource } from "./prober.ts";
import type { Attribute } from "./requests.ts";
import { LIFE_RULES } from "./rules/life.ts";
import { Trial, type Watch } from "./trial.ts";

/** An agent that starts too slowly for pmcd is still worth checking. */
export const START_SECONDS = { dso: 30, daemon: 15 };
const KEPT_CHARACTERS = 4096;

/** Enough to start copies of an agent. */
export interface Original {
  target: Target;
  domain?: number;
  /** Those that the user gave. Without any, an agent that asks for them gets what pmcd would send. */
  attributes: readonly Attribute[];
  /** For each copy: whatever else goes into its process. */
  instruments?(): Instrument[];
  /** Called about ten times a second during a long wait. */
  whileWaiting?: Supervisor["whileWaiting"];
}

export class CopyFailure extends OpenError {
  /** There is an incident if the copy crashed, exited or hung, and none if it only refused. */
  constructor(message: string, readonly incident?: Incident) {
    super(message);
  }
}

function ignore(): void {}

class CopySupervisor implements Supervisor, Watch {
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

export function canBeCopied({ kind }: Target): boolean {
  return kind === "pipe" || kind === "dso" || kind === "demo";
}

function failureToOpen(error: OpenError): CopyFailure {
  if (!(error instanceof InitFailure)) return new CopyFailure(error.message);
  const { death, failure } = error;
  return new CopyFailure(
    error.message,
    death ? incidentOfDeath(death) : { rule: LIFE_RULES.hang, seen: `it ${failure.message}` },
  );
}

export function copiesOf(original: Original, isProbed: boolean): TrialSource {
  return {
    start: (care?: number): Trial => startCopy(original, isProbed, care),
    end: (trial: Trial): void => trial.abandon(),
  };
}

function newProbe(care?: number): HeapProbe {
  try {
    return new HeapProbe(care);
  } catch (error) {
    throw error instanceof SystemError ? new CopyFailure(`there is no shared memory for it: ${error.message}`) : error;
  }
}

/** Throws a CopyFailure if the copy does not come up. */
export function startCopy(original: Original, isProbed: boolean, care?: number): Trial {
  const { target, domain, attributes, instruments = () => [], whileWaiting = ignore } = original;
  const supervisor = new CopySupervisor(whileWaiting);
  const probe = isProbed && target.kind !== "demo" ? newProbe(care) : undefined;
  try {
    const { connection } = openAgent(target, supervisor, [COPY_LOG, ...instruments(), ...probe ? [probe] : []]);
    connection.info.domain ??= domain;
    const identity = { client: 0, attributes: attributes.length > 0 ? attributes : pmcdAttributes(connection.info) };
    const trial = new Trial(connection, supervisor, identity, probe);
    if (!connection.death && connection.info.version !== undefined) return trial;
    const silence = new AgentFailure("timeout", "did not complete its handshake");
    const incident = connection.death ? incidentOfDeath(connection.death) : incidentOf(silence, connection, []);
    trial.abandon();
    throw new CopyFailure(incident.seen, incident);
  } catch (error) {
    throw error instanceof OpenError && !(error instanceof CopyFailure) ? failureToOpen(error) : error;
  }
}
