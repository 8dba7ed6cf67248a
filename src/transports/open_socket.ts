// Connects to an agent on a socket, and starts it first if it must and can.
import { describeEnding } from "../system/child.ts";
import { connectLoopback, connectUnix, peerPid, SystemError } from "../system/descriptors.ts";
import { baseName, errorText } from "../system/files.ts";
import { Errno } from "../system/native.ts";
import { throwIfSignalled } from "../system/signals.ts";
import { AgentProcess, type Launch } from "./agent_process.ts";
import { Channel } from "./channel.ts";
import { Daemon } from "./daemon.ts";
import { OpenError } from "./failure.ts";
import type { SocketTarget, Supervisor } from "./transport.ts";

const RETRY_MS = 20;

function tryConnecting(target: SocketTarget, { privateFileAt }: Launch): number | SystemError {
  try {
    if (target.kind !== "unix") return connectLoopback(target.kind, target.port);
    // A real socket at a copy's path is another agent's.
    const path = privateFileAt ? privateFileAt(target.path) : target.path;
    return path === undefined ? new SystemError(Errno.ENOENT) : connectUnix(path);
  } catch (error) {
    if (error instanceof SystemError) return error;
    throw error;
  }
}

function start(command: string[], supervisor: Supervisor, launch: Launch): AgentProcess {
  supervisor.announce(`Start ${baseName(command[0])} PMDA: ${command.join(" ")}`);
  supervisor.beforeAgentRuns(true);
  try {
    return new AgentProcess(command, {}, launch);
  } catch (error) {
    throw new OpenError(`Error: cannot run ${command[0]}: ${errorText(error)}`);
  }
}

function connectOnceListening(target: SocketTarget, process: AgentProcess, launch: Launch, seconds: number): number {
  const deadline = performance.now() + seconds * 1000;
  while (true) {
    const ending = process.ending(RETRY_MS);
    const socket = tryConnecting(target, launch);
    if (typeof socket === "number") return socket;
    throwIfSignalled();
    if (ending) throw new OpenError(`Error: the agent ${describeEnding(ending)} before it listened on its socket`);
    if (performance.now() > deadline) {
      throw new OpenError(`Error: the agent is not listening after ${seconds} s (-q sets this): ${socket.message}`);
    }
  }
}

export function openSocket(target: SocketTarget, supervisor: Supervisor, launch: Launch): Daemon {
  let socket = tryConnecting(target, launch);
  let process: AgentProcess | undefined;
  if (socket instanceof SystemError) {
    if (!target.start) throw new OpenError(`opensocket: connect: ${socket.message}`);
    process = start(target.start, supervisor, launch);
    try {
      socket = connectOnceListening(target, process, launch, supervisor.handshakeSeconds);
    } catch (error) {
      process.stop();
      throw error;
    }
  }
  const name = target.kind === "unix" ? target.path : `${target.kind} port ${target.port}`;
  supervisor.announce(`Connect to PMDA on ${target.kind === "unix" ? "socket " : ""}${name}`);
  supervisor.beforeAgentRuns(true);
  const channel = new Channel(socket, socket, supervisor, process);
  return new Daemon({ name }, channel, supervisor, process?.pid ?? peerPid(socket), process);
}
