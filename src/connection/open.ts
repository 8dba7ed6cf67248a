// From a target to an open agent.
import { defineAgent } from "../agent/define.ts";
import { respond } from "../agent/respond.ts";
import { PROTOCOL_VERSION } from "../codec/constants.ts";
import type { Leaf } from "../pmns/namespace.ts";
import { STDERR } from "../system/descriptors.ts";
import { errorText } from "../system/files.ts";
import { Connection } from "./connection.ts";
import { Daemon } from "./daemon.ts";
import { demoDefinition } from "./demo.ts";
import { AgentFailure, OpenError } from "./failure.ts";
import { IsolatedDso } from "./isolated_dso.ts";
import { LoadedDso } from "./loaded_dso.ts";
import { openDaemon } from "./open_daemon.ts";
import { causeOfEnd, type Circumstances } from "./post_mortem.ts";
import { loadRecording, Replay } from "./replay.ts";
import type { DsoTarget, Supervisor, Target, Transport } from "./transport.ts";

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

function openDso(target: DsoTarget, supervisor: Supervisor): Transport {
  supervisor.beforeAgentRuns();
  const { debugOptions, keepsDsoLoaded } = supervisor;
  if (supervisor.isInProcess) {
    return new LoadedDso(target, { debugOptions, crashReportFd: STDERR, keepsLoaded: keepsDsoLoaded });
  }
  const dso = new IsolatedDso(target, supervisor);
  try {
    dso.start();
    return dso;
  } catch (error) {
    const isGone = error instanceof AgentFailure && error.isAgentGone;
    const death = isGone
      ? { agent: target.path, pid: dso.pid, remains: dso.remains(), inFlight: `${target.init}()`, history: [] }
      : undefined;
    dso.close();
    throw error instanceof AgentFailure ? new InitFailure(target, error, death) : error;
  }
}

function openTransport(target: Target, supervisor: Supervisor): Omit<Opened, "connection"> & { transport: Transport } {
  if (target.kind === "demo") {
    const definition = demoDefinition(), agent = defineAgent(definition);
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
    return { names, warning, transport: new Replay(target.path, recording) };
  }
  return { names: [], transport: target.kind === "dso" ? openDso(target, supervisor) : openDaemon(target, supervisor) };
}

/** Throws if the target's file is missing. The C tool checks this much before it closes the open agent. */
export function checkExists(target: Target): void {
  const path = target.kind === "pipe" ? target.command[0] : "path" in target ? target.path : undefined;
  try {
    if (path !== undefined) Deno.statSync(path);
  } catch (error) {
    const heading = { pipe: `openpmda: stat ${path} failed`, dso: `opendso: ${path}`, unix: `opensocket: ${path}` };
    throw new OpenError(`${heading[target.kind as "pipe"] ?? `Error: cannot replay ${path}`}: ${errorText(error)}`);
  }
}

export function openAgent(target: Target, supervisor: Supervisor): Opened {
  const started = performance.now(), { transport, ...rest } = openTransport(target, supervisor);
  const connection = new Connection(target, transport, supervisor, (performance.now() - started) / 1000);
  if (transport instanceof Daemon && transport.pid && transport.hungUpAtStart) connection.noteDeath("start-up");
  return { connection, ...rest };
}
