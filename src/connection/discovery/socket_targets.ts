// The socket that an agent is told to listen on.
import { servicePort } from "../../system/descriptors.ts";
import { optionValue } from "../../transports/command_line.ts";
import type { DaemonTarget } from "../../transports/transport.ts";
import { contentOf } from "./agent_files.ts";
import type { Stage } from "./stage.ts";

/** The getopt string of an agent that takes -d and -u. */
const TAKES_UNIX_SOCKET = /\0(?=[\w:?]*d:)[\w:?]*u:[\w:?]*\0/;

function portOf(word: string | undefined): number | undefined {
  if (word === undefined) return undefined;
  return /^\d+$/.test(word) ? Number(word) : servicePort(word);
}

/** Whether a compiled agent leaves -i, -6 and -u to libpcp_pmda, by whose rules they choose a socket. */
export function offersSockets(program: string): boolean {
  const content = contentOf(program);
  return content.includes("pmdaGetOpt") && /\0(?=[\w:?]*d:)[\w:?]*[iu]:[\w:?]*\0/.test(content);
}

/** The socket that the command's options name, or else a pipe. */
export function targetByOptions(command: string[]): DaemonTarget {
  const args = command.slice(1);
  const path = optionValue(args, "u", "unix");
  if (path) return { kind: "unix", path, start: command };
  for (const [letter, kind] of [["i", "inet"], ["6", "ipv6"]] as const) {
    const port = portOf(optionValue(args, letter, kind));
    if (port !== undefined) return { kind, port, start: command };
  }
  return { kind: "pipe", command };
}

/** `preferred` if nobody listens there, for we would be talking to that one instead. */
function freePort(preferred: number = 0): number {
  try {
    using listener = Deno.listen({ hostname: "127.0.0.1", port: preferred });
    return listener.addr.port;
  } catch (error) {
    if (preferred === 0) throw error;
    return freePort();
  }
}

/** The options that put an agent on a socket of its own: a private one if it takes that, and else a TCP port. */
export function socketOptions(program: string, stage: Stage, preferredPort: number | undefined): string[] {
  if (TAKES_UNIX_SOCKET.test(contentOf(program))) return ["-u", `${stage.folder("run")}/agent.socket`];
  return ["-i", String(freePort(preferredPort))];
}
