// open, reopen, close and record.
import { MAX_DOMAIN, owningDomain } from "../codec/identifiers.ts";
import { discoverAgent } from "../connection/discovery.ts";
import { Recorder } from "../connection/recorder.ts";
import type { Target } from "../connection/transport.ts";
import { commandWord, plural } from "../output/escape.ts";
import { servicePort } from "../system/descriptors.ts";
import { errorText, findOnPath, statOf } from "../system/files.ts";
import type { Arguments } from "./arguments.ts";
import { type Command, CommandError, type Result } from "./command.ts";
import { closeAgent, openAnew, stopRecording } from "./lifecycle.ts";
import { inRange, word32 } from "./operands.ts";
import { agentRecord } from "./records.ts";
import type { Opening, Session } from "./session.ts";

function operandsFor(target: Target): string[] {
  switch (target.kind) {
    case "pipe":
      return ["pipe", ...target.command];
    case "dso":
      return ["dso", target.path, target.init, String(target.domain)];
    case "demo":
      return ["demo"];
    case "replay":
      return ["replay", target.path];
    default:
      return ["socket", target.kind, target.kind === "unix" ? target.path : String(target.port)];
  }
}

function commandFor(target: Target): string {
  return `open ${operandsFor(target).map(commandWord).join(" ")}`;
}

function pipeTarget(args: Arguments): Target {
  const path = args.fileName(), bareName = /^(\.\/)?([^/]+)$/.exec(path)?.[2];
  const isOnPath = bareName !== undefined && !statOf(path) && !args.line.includes(`./${bareName}`);
  const program = (isOnPath ? findOnPath(bareName) : undefined) ?? (path.includes("/") ? path : `./${path}`);
  return { kind: "pipe", command: [program, ...args.programArguments()] };
}

function dsoTarget(args: Arguments): Target {
  const path = args.fileName(), init = args.match(/[A-Za-z_][\w./:-]*/y)?.[0] ?? args.failAtNext();
  return {
    kind: "dso",
    path,
    init,
    domain: args.atEnd() ? 0 : inRange(args, "Domain", Number(args.require("number")), 0, MAX_DOMAIN),
  };
}

function socketTarget(args: Arguments, session: Session): Target {
  const kind = args.keyword("unix", "inet", "ipv6") ?? "unix";
  if (kind === "unix") return { kind, path: args.fileName() };
  const service = args.take("string") ?? args.take("word");
  if (service === undefined) {
    // Agents and the C tool both keep the low 16 bits of a port, and PCP's own tests rely on it.
    const port = word32(args, "Port") >>> 0;
    args.end();
    if (port > 0xffff && session.isOutspoken) {
      session.warn(`Port ${port} is above 65535; like an agent, we use ${port & 0xffff}`);
    }
    return { kind, port };
  }
  const port = servicePort(service) ?? args.fail(`Failed to map (${service}) to a port number`);
  args.echoSoFar();
  session.warn(`Mapped ${service} to port number ${port}`);
  return { kind, port };
}

function discover(operand: string, session: Session): Opening {
  session.out.flush();
  const hasNamesFor = (domain: number): boolean =>
    session.namespace.leaves().some(({ pmid }) => owningDomain(pmid) === domain);
  const { target, domain, names } = discoverAgent(operand, hasNamesFor);
  session.out.line(commandFor(target));
  if (names.length > 0) session.namespace = session.namespace.with(names);
  return { target, domain, command: `open agent ${commandWord(operand)}`, agent: operand };
}

function readOpening(args: Arguments, session: Session): Opening {
  const form = args.requireKeyword("dso", "pipe", "socket", "agent", "demo", "replay");
  if (form === "agent") {
    const operand = args.rawWord();
    args.end();
    return discover(operand, session);
  }
  const readers: Record<typeof form, () => Target> = {
    dso: () => dsoTarget(args),
    pipe: () => pipeTarget(args),
    socket: () => socketTarget(args, session),
    demo: () => ({ kind: "demo" }),
    replay: () => ({ kind: "replay", path: args.rawWord() }),
  };
  const target = readers[form]();
  args.end();
  return { target, command: commandFor(target) };
}

function open(opening: Opening, session: Session): Result {
  return { open: commandFor(opening.target), agent: agentRecord(openAnew(opening, session)) };
}

export const OPEN_COMMANDS: Command[] = [{
  name: "open",
  usage: [
    "open dso dsoname init_routine [ domain# ]",
    "open pipe execname [ arg ... ]",
    "open socket unix sockname",
    "open socket inet port#|service",
    "open socket ipv6 port#|service",
  ],
  addedUsage: ["open agent name | folder", "open demo", "open replay file"],
  help: [
    "Opens an agent in place of the present one, and resets the profile.",
    "`dso` loads a shared object into a child process and calls its init function. `pipe` starts a program, from the " +
    "current folder or else the PATH; quotes group its arguments, and no shell sees them. `socket` connects to an " +
    "agent that is listening on this machine.",
    "`agent` works the command out from pmcd.conf, or else from the agent's folder, prints it, and adds the agent's " +
    "names to the namespace. `demo` opens the built-in agent, and `replay` a file that `record` wrote.",
  ],
  examples: ["open dso pmda_simple.so simple_init 253", "open pipe pmdasimple -d 253", "open agent simple"],
  completion: [
    "dso|replay <path>",
    "pipe <path> ...",
    "socket unix <path>",
    "socket inet|ipv6",
    "agent <agent>",
    "demo",
  ],
  run: (args, session) => open(readOpening(args, session), session),
}, {
  name: "reopen",
  isAdded: true,
  usage: ["reopen"],
  standsAlone: true,
  help: [
    "Repeats the last `open`. The agent is loaded afresh, so this picks up a new build, or revives a crashed agent.",
  ],
  examples: ["reopen"],
  run(args, session): Result {
    args.end();
    const { lastAttempt } = session;
    if (!lastAttempt) throw new CommandError("Error: there has been no open to repeat", "stderr");
    return open(lastAttempt.agent === undefined ? lastAttempt : discover(lastAttempt.agent, session), session);
  },
}, {
  name: "close",
  usage: ["close"],
  standsAlone: true,
  help: ["Closes the agent. One that we started has two seconds to leave by itself before it is ended."],
  examples: ["close"],
  run(args, session): void {
    args.end();
    session.agent();
    closeAgent(session);
  },
}, {
  name: "record",
  isAdded: true,
  usage: ["record file | off"],
  help: [
    "Records every exchange with the agents opened from now on, for `open replay`. The file must not exist yet. " +
    "`record off` ends the recording.",
  ],
  examples: ["record bug.rec"],
  completion: ["off|<path>"],
  run(args, session): Result {
    const path = args.keyword("off") ? undefined : args.rawWord(), { recorder } = session;
    args.end();
    if (path === undefined) {
      if (!recorder) throw new CommandError("Error: nothing is being recorded", "stderr");
      stopRecording(session);
      session.out.line(`Recorded ${plural(recorder.exchanges, "exchange")} in ${recorder.path}`);
      return { file: recorder.path, exchanges: recorder.exchanges };
    }
    if (recorder) {
      throw new CommandError(`Error: ${recorder.path} is being recorded; end that with record off`, "stderr");
    }
    try {
      session.recorder = new Recorder(path);
    } catch (error) {
      const cause = error instanceof Deno.errors.AlreadyExists
        ? "it already exists, and is left as it is"
        : errorText(error);
      throw new CommandError(`Error: cannot record in ${path}: ${cause}`, "stderr");
    }
    if (session.connection) session.warn("The agent that is open is not recorded; `reopen` would be");
    return { file: path };
  },
}];
