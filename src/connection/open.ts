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
import { AgentMonitor } from "./agent_monitor.ts";

/** A DSO that crashed, exited or hung before it was open. */
export class InitFailure extends OpenError {
  constructor({ init, path }: DsoTarget, readonly failure: AgentFailure, readonly death: Circumstances | undefined) {
    const cause = death ? `the agent ${causeOfEnd(death.evidence)}` : failure.message;
    super(`Error: initialization routine "${init}" failed in DSO "${path}": ${cause}`, "stdout");
  }
}

export interface Opened {
  connection: Connection;
  /** The names that the agent brings along. */
  names: Leaf[];
  warning?: string;
}

function openDso(target: DsoTarget, supervisor: Supervisor, monitor: AgentMonitor): Transport {
  supervisor.beforeAgentRuns(true);
  if (supervisor.isInProcess && !monitor.needsHost) return new InProcessDso(target, supervisor);
  const dso = new IsolatedDso(target, supervisor, monitor.launch());
  try {
    dso.start();
    return dso;
  } catch (error) {
    const evidence = error instanceof AgentFailure && error.isAgentGone ? monitor.evidenceOf(dso) : undefined;
    const death = evidence && { agent: target.path, pid: dso.pid, evidence, inFlight: `${target.init}()`, history: [] };
    dso.close([]);
    throw error instanceof AgentFailure ? new InitFailure(target, error, death) : error;
  }
}

interface OpenedTransport extends Omit<Opened, "connection"> {
  transport: Transport;
}

function openTransport(target: Target, supervisor: Supervisor, monitor: AgentMonitor): OpenedTransport {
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
    return { names, warning, transport: new Replay(target.path, recording, (bytes) => monitor.log.add(bytes)) };
  }
  if (target.kind === "dso") return { names: [], transport: openDso(target, supervisor, monitor) };
  return { names: [], transport: openDaemon(target, supervisor, monitor.launch()) };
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
  const monitor = new AgentMonitor(target, supervisor, probes);
  try {
    const { transport, ...rest } = openTransport(target, supervisor, monitor);
    const seconds = (performance.now() - started) / 1000;
    const connection = new Connection(target, transport, supervisor, monitor, seconds);
    if (transport instanceof Daemon && transport.pid && transport.hungUpAtStart) connection.noteDeath("start-up");
    if (target.kind === "replay") connection.checkPulse();
    monitor.log.locate(transport.pid);
    return { connection, ...rest };
  } catch (error) {
    supervisor.agentLogged?.(monitor.log.newLines(), error as Error);
    monitor.close();
    throw error;
  }
}
