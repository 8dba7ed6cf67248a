// Starts or connects to a daemon, with the C tool's messages.
import { Child } from "../system/child.ts";
import {
  closeDescriptor,
  connectLoopback,
  connectUnix,
  makePipe,
  peerPid,
  SystemError,
} from "../system/descriptors.ts";
import { baseName, errorText } from "../system/files.ts";
import { optionValue } from "./agent_log.ts";
import { Channel } from "./channel.ts";
import { Daemon } from "./daemon.ts";
import { OpenError } from "./failure.ts";
import type { DaemonTarget, Supervisor } from "./transport.ts";

function startOnPipes(command: string[], supervisor: Supervisor): Daemon {
  supervisor.announce(`Start ${baseName(command[0])} PMDA: ${command.join(" ")}`);
  supervisor.beforeAgentRuns();
  const requests = makePipe("reads"), replies = makePipe("writes");
  let child: Child | undefined;
  try {
    child = new Child(command, requests.theirs, replies.theirs);
  } catch (error) {
    // As in the C tool, what follows is that of an agent that ended at once.
    supervisor.handshakeFailed([`execvp: ${errorText(error)}`], error as Error);
  }
  closeDescriptor(requests.theirs);
  closeDescriptor(replies.theirs);
  const domain = optionValue(command, "d", "domain");
  const info = { name: command[0], domain: /^\d+$/.test(domain ?? "") ? Number(domain) : undefined };
  return new Daemon(info, new Channel(replies.ours, requests.ours, supervisor, child), supervisor, child?.pid, command);
}

function connect(target: Exclude<DaemonTarget, { kind: "pipe" }>, supervisor: Supervisor): Daemon {
  let socket: number;
  try {
    socket = target.kind === "unix" ? connectUnix(target.path) : connectLoopback(target.kind, target.port);
  } catch (error) {
    throw error instanceof SystemError ? new OpenError(`opensocket: connect: ${error.message}`) : error;
  }
  const name = target.kind === "unix" ? target.path : `${target.kind} port ${target.port}`;
  supervisor.announce(`Connect to PMDA on ${target.kind === "unix" ? "socket " : ""}${name}`);
  supervisor.beforeAgentRuns();
  return new Daemon({ name }, new Channel(socket, socket, supervisor), supervisor, peerPid(socket));
}

export function openDaemon(target: DaemonTarget, supervisor: Supervisor): Daemon {
  const daemon = target.kind === "pipe" ? startOnPipes(target.command, supervisor) : connect(target, supervisor);
  try {
    daemon.shakeHands();
    return daemon;
  } catch (error) {
    daemon.close();
    throw error;
  }
}
