// Starts or connects to a daemon, with the C tool's messages.
import { sharedCore } from "../codec/core.ts";
import { closeDescriptor, makePipe } from "../system/descriptors.ts";
import { baseName, errorText } from "../system/files.ts";
import { AgentProcess, type Launch } from "./agent_process.ts";
import { Channel } from "./channel.ts";
import { optionValue } from "./command_line.ts";
import { Daemon } from "./daemon.ts";
import { openSocket } from "./open_socket.ts";
import type { DaemonTarget, Supervisor } from "./transport.ts";

function startOnPipes(command: string[], supervisor: Supervisor, launch: Launch): Daemon {
  supervisor.announce(`Start ${baseName(command[0])} PMDA: ${command.join(" ")}`);
  supervisor.beforeAgentRuns(true);
  const requests = makePipe("reads");
  const replies = makePipe("writes");
  let process: AgentProcess | undefined;
  try {
    process = new AgentProcess(command, { stdin: requests.theirs, stdout: replies.theirs }, launch);
  } catch (error) {
    // As in the C tool, what follows is that of an agent that ended at once.
    supervisor.handshakeFailed([`execvp: ${errorText(error)}`], error as Error);
  }
  closeDescriptor(requests.theirs);
  closeDescriptor(replies.theirs);
  const domain = optionValue(command, "d", "domain");
  const info = { name: command[0], domain: /^\d+$/.test(domain ?? "") ? Number(domain) : undefined };
  const channel = new Channel(replies.ours, requests.ours, supervisor, process);
  return new Daemon(info, channel, supervisor, process?.pid, process);
}

export function openDaemon(target: DaemonTarget, supervisor: Supervisor, launch: Launch): Daemon {
  const daemon = target.kind === "pipe"
    ? startOnPipes(target.command, supervisor, launch)
    : openSocket(target, supervisor, launch);
  try {
    // The codec compiles while the agent starts.
    sharedCore();
    daemon.shakeHands();
    // What it printed as it started comes before the next command.
    daemon.process?.drain();
    return daemon;
  } catch (error) {
    daemon.close([]);
    throw error;
  }
}
