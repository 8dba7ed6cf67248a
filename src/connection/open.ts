// From a target to an open agent.
import { defineAgent } from "../agent/define.ts";
import { respond } from "../agent/respond.ts";
import { PROTOCOL_VERSION } from "../codec/constants.ts";
import { causeOfEnd, type Circumstances } from "../diagnosis/post_mortem.ts";
import type { Leaf } from "../pmns/namespace.ts";
import type { Instrument } from "../transports/instrument.ts";
import { errorText } from "../system/files.ts";
import { Daemon } from "../transports/daemon.ts";
import { demoDefinition } from "../transports/demo.ts";
import { InProcessDso } from "../transports/dso/in_process.ts";
import { IsolatedDso } from "../transports/dso/isolated.ts";
import { AgentFailure, OpenError } from "../transports/failure.ts";
import { openDaemon } from "../transports/open_daemon.ts";
import { loadRecording, Replay } from "../transports/replay.ts";
import type { DsoTarget, Supervisor, Target, Transport } from "../transports/transport.ts";
import { Connection } from "./connection.ts";
import { Surroundings } from "./surroundings.ts";

/** A DSO that crashed, exited or hung before it was open. */
export class InitFailure extends OpenError {
  constructor({ init, path }: DsoTarget, readonly failure: AgentFailure, readonly death: Circumstances | undefined) {
    const cause = death ? `the agent ${causeOfEnd(death.remains)}` : failure.message;
    super(`Error: initialization routine "${init}" failed in DSO "${path}": ${cause}`, "stdout");
  }
}

export interface Opened {
  connection: Connection;
  /** The names that the agent brings along. */
  names: Leaf[];
  warning?: string;
}

function openDso(target: DsoTarget, supervisor: Supervisor, surroundings: Surroundings): Transport {
  supervisor.beforeAgentRuns(true);
  if (supervisor.isInProcess && !surroundings.needsHost) return new InProcessDso(target, supervisor);
  const dso = new IsolatedDso(target, supervisor, surroundings.launch());
  try {
    dso.start();
    return dso;
  } catch (error) {
    const remains = error instanceof AgentFailure && error.isAgentGone ? surroundings.remainsOf(dso) : undefined;
    const death = remains && { agent: target.path, pid: dso.pid, remains, inFlight: `${target.init}()`, history: [] };
    dso.close([]);
    throw error instanceof AgentFailure ? new InitFailure(target, error, death) : error;
  }
}

interface OpenedTransport extends Omit<Opened, "connection"> {
  transport: Transport;
}

function openTransport(target: Target, supervisor: Supervisor, surroundings: Surroundings): OpenedTransport {
  if (target.kind === "demo") {
    const definition = demoDefinition();
    const agent = defineAgent(definition);
    const info = { name: "demo", version: PROTOCOL_VERSION, domain: definition.domain };
    const names = agent.traverse("").map((name: string): Leaf => ({ name, pmid: agent.pmid(name) }));
    return { names, transport: { info, exchange: (request) => respond(agent, request), close(): void {} } };
  }
  if (target.kind === "replay") {
    const recording = loadRecording(target.path);
    const warning = recording.isCutShort
      ? `${target.path} was cut short; it replays up to its last whole exchange`
      : undefined;
    const names = [...recording.names].map(([name, pmid]): Leaf => ({ name, pmid }));
    return { names, warning, transport: new Replay(target.path, recording, (bytes) => surroundings.log.add(bytes)) };
  }
  if (target.kind === "dso") return { names: [], transport: openDso(target, supervisor, surroundings) };
  return { names: [], transport: openDaemon(target, supervisor, surroundings.launch()) };
}

/** Throws if the target's file is missing. The C tool checks this much before it closes the open agent. */
export function checkExists(target: Target): void {
  // An agent that we start makes its own socket.
  if ("start" in target && target.start) return;
  const path = target.kind === "pipe" ? target.command[0] : "path" in target ? target.path : undefined;
  try {
    if (path !== undefined) Deno.statSync(path);
  } catch (error) {
    const heading = { pipe: `openpmda: stat ${path} failed`, dso: `opendso: ${path}`, unix: `opensocket: ${path}` };
    throw new OpenError(`${heading[target.kind as "pipe"] ?? `Error: cannot replay ${path}`}: ${errorText(error)}`);
  }
}

/** `probes` put the probe into the agent's process. They close with the agent, or if it does not open. */
export function openAgent(target: Target, supervisor: Supervisor, probes: Instrument[] = []): Opened {
  const started = performance.now();
  const surroundings = new Surroundings(target, supervisor, probes);
  try {
    const { transport, ...rest } = openTransport(target, supervisor, surroundings);
    const seconds = (performance.now() - started) / 1000;
    const connection = new Connection(target, transport, supervisor, surroundings, seconds);
    if (transport instanceof Daemon && transport.pid && transport.hungUpAtStart) connection.noteDeath("start-up");
    if (target.kind === "replay") connection.checkPulse();
    surroundings.log.locate(transport.pid);
    return { connection, ...rest };
  } catch (error) {
    supervisor.agentLogged?.(surroundings.log.newLines(), error as Error);
    surroundings.close();
    throw error;
  }
}
