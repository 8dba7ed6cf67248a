// open, reopen and close.
import { MAX_DOMAIN, owningDomain } from "../../codec/identifiers.ts";
import type { Connection } from "../../connection/connection.ts";
import { standInReported } from "../../connection/discovery/accounts.ts";
import { discoverAgent } from "../../connection/discovery/discover.ts";
import { stalenessWarning } from "../../connection/discovery/freshness.ts";
import { plainOpenCommand } from "../../connection/open_command.ts";
import { Arguments } from "../../language/arguments.ts";
import { inRange, word32 } from "../../language/operands.ts";
import { commandWord } from "../../language/quoting.ts";
import type { Opening } from "../../session/current_agent.ts";
import { CommandError } from "../../session/errors.ts";
import type { Session } from "../../session/session.ts";
import { servicePort } from "../../system/descriptors.ts";
import { findOnPath, statOf } from "../../system/files.ts";
import type { Target } from "../../transports/transport.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { askAside } from "../shared/hints.ts";
import { learnNames } from "../shared/own_names.ts";
import { agentRecord } from "../shared/records.ts";
import { printWelcome } from "./welcome.ts";

function pipeTarget(args: Arguments): Target {
  const hasEscapes = args.isAtEscapedString();
  const { path, typed } = args.fileName();
  const onPath = typed.includes("/") || statOf(path) ? undefined : findOnPath(typed);
  const program = onPath ?? (path.includes("/") ? path : `./${path}`);
  return { kind: "pipe", command: [program, ...args.programArguments(hasEscapes)] };
}

function dsoTarget(args: Arguments): Target {
  const { path } = args.fileName();
  const init = args.match(/[A-Za-z_][\w./:-]*/y)?.[0] ?? args.takeName() ?? args.failAtNext();
  return {
    kind: "dso",
    path,
    init,
    domain: args.atEnd() ? 0 : inRange(args, "Domain", Number(args.require("number")), 0, MAX_DOMAIN),
  };
}

function socketTarget(args: Arguments, session: Session): Target {
  const kind = args.keyword("unix", "inet", "ipv6") ?? "unix";
  if (kind === "unix") return { kind, path: args.fileName().path };
  const service = args.take("string") ?? args.take("word");
  if (service === undefined) {
    // Agents and the C tool both keep the low 16 bits of a port, and PCP's own tests rely on it.
    const port = word32(args, "Port") >>> 0;
    args.end();
    if (port > 0xffff && session.audience.isOutspoken) {
      session.reporter.warn(`Port ${port} is above 65535; like an agent, we use ${port & 0xffff}`);
    }
    return { kind, port };
  }
  const port = servicePort(service) ?? args.fail(`Failed to map (${service}) to a port number`);
  args.echoSoFar();
  session.reporter.warn(`Mapped ${service} to port number ${port}`);
  return { kind, port };
}

function readWords(args: Arguments): string[] {
  const words = [args.rawWord()];
  while (!args.atEnd()) words.push(args.rawWord());
  return words;
}

/** A target, or the operands of `open agent`. */
function readTarget(args: Arguments, session: Session): Target | string[] {
  session.agent.noteAttempt();
  switch (args.requireKeyword("dso", "pipe", "socket", "agent", "demo", "replay")) {
    case "dso":
      return dsoTarget(args);
    case "pipe":
      return pipeTarget(args);
    case "socket":
      return socketTarget(args, session);
    case "agent":
      return readWords(args);
    case "demo":
      return { kind: "demo" };
    case "replay":
      return { kind: "replay", path: args.rawWord() };
  }
}

/** Whatever the agent has logged by the time that its handshake fails is the likely reason. */
function start(opening: Opening, { agent, reporter, supervisor }: Session): Connection {
  const connection = agent.open(opening);
  if (reporter.hasFailed && supervisor.wantsLog) reporter.log.blame(connection.log.newLines());
  return connection;
}

function warnIfStale(target: Target, { reporter }: Session): void {
  const warning = stalenessWarning(target);
  if (warning) reporter.warn(warning);
}

function openTarget(target: Target, session: Session): Connection {
  if (session.audience.hasPerson) warnIfStale(target, session);
  return start({ target, command: plainOpenCommand(target) }, session);
}

function openDiscovered(words: string[], session: Session): Connection {
  const { names, out, reporter } = session;
  out.flush();
  const hasNamesFor = (domain: number): boolean =>
    names.namespace.leaves().some(({ pmid }): boolean => owningDomain(pmid) === domain);
  const found = discoverAgent(words, { hasNamesFor });
  const { targets: [target], domain } = found;
  out.narrate(plainOpenCommand(target));
  warnIfStale(target, session);
  for (const note of found.notes) reporter.warn(note);
  names.addOfAgent(found.names, found.namespaceFlaws);
  const operands = words.map(commandWord).join(" ");
  const connection = start({ target, domain, command: `open agent ${operands}`, agent: operands }, session);
  const standIn = standInReported(connection.log.recent());
  if (standIn) reporter.warn(standIn.note);
  if (found.mustAskForNames && !reporter.hasFailed) {
    const [inventory] = askAside(session, () => [learnNames([], session)]);
    connection.info.domain ??= inventory?.domain;
  }
  return connection;
}

function open(wanted: Target | string[], session: Session): Connection {
  return Array.isArray(wanted) ? openDiscovered(wanted, session) : openTarget(wanted, session);
}

function openedRecord(connection: Connection): Fields {
  return { open: plainOpenCommand(connection.target), agent: agentRecord(connection) };
}

export const OPEN_COMMAND: Command = defineCommand({
  name: "open",
  summary: "Open an agent: by name, folder or file, a DSO, pipe or socket",
  usage: [
    "open dso dsoname init_routine [ domain# ]",
    "open pipe execname [ arg ... ]",
    "open socket unix sockname",
    "open socket inet port#|service",
    "open socket ipv6 port#|service",
  ],
  addedUsage: ["open agent name | folder | file [ arg ... ]", "open demo", "open replay file"],
  help: [
    "Opens an agent in place of the present one, and resets the profile.",
    "`dso` loads a shared object into a child process and calls its init function. `pipe` starts a program, from the " +
    "current folder or else the PATH; quotes group its arguments, and no shell sees them. `socket` connects to an " +
    "agent that is listening on this machine.",
    "`agent` works the command out, prints it, and adds the agent's names to the namespace. A name is looked up in " +
    "pmcd.conf, whose command starts a socket agent that is not yet listening, and then as a folder or a file. A " +
    "file is an executable, a DSO, or a Python, Perl or .mjs script. The arguments go to the agent.",
    "In a folder with a daemon and a DSO it takes the DSO only if that is a later build, and it warns if a source " +
    "file is newer still.",
    "An agent that is not installed runs with its folder's help and configuration, and the libraries built in its " +
    "tree. Its Install script is read, never run, for its transport and for arguments if you give none. With `-i`, " +
    "`-6` or `-u` among the arguments, it is started and reached on that socket.",
    "`demo` opens the built-in agent, and `replay` a file that `record` wrote.",
  ],
  examples: [
    "open dso pmda_simple.so simple_init 253",
    "open pipe pmdasimple -d 253",
    "open agent simple",
    "open agent ./pmdafoo.python -x",
  ],
  completion: [
    "dso|replay <path>",
    "pipe <path> ...",
    "socket unix <path>",
    "socket inet|ipv6",
    "agent <agent>",
    "demo",
  ],
  read: readTarget,
  run: open,
  terminal: printWelcome,
  json: openedRecord,
});

export const REOPEN_COMMAND: Command = defineCommand({
  name: "reopen",
  summary: "Open the same agent afresh, as after a new build",
  isAdded: true,
  usage: ["reopen"],
  standsAlone: true,
  help: [
    "Repeats the last `open`. The agent is loaded afresh, so this picks up a new build, or revives a crashed agent.",
  ],
  examples: ["reopen"],
  run(_, session): Connection {
    const { lastAttempt } = session.agent;
    if (!lastAttempt) throw new CommandError("Error: there has been no open to repeat", "stderr");
    session.agent.noteAttempt();
    return open(lastAttempt.agent ? readWords(new Arguments(lastAttempt.agent)) : lastAttempt.target, session);
  },
  terminal: printWelcome,
  json: openedRecord,
});

export const CLOSE_COMMAND: Command = defineCommand({
  name: "close",
  summary: "Close the agent",
  usage: ["close"],
  standsAlone: true,
  help: ["Closes the agent. One that we started has two seconds to leave by itself before it is ended."],
  examples: ["close"],
  run(_, { agent }): void {
    agent.require();
    agent.close();
  },
});
