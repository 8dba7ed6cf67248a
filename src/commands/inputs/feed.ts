import { requireEntry } from "../../harness/probe_entry.ts";
import { INPUT_KINDS } from "../../inputs/kinds.ts";
import { InputError } from "../../probe/inputs/errors.ts";
import { type Feed, neverReadWarning } from "../../session/feeds.ts";
import type { Session } from "../../session/session.ts";
import type { Instrument } from "../../transports/instrument.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { probedLaunchSpec } from "../shared/launch.ts";
import type { FeedChange } from "./feed_operands.ts";
import { readFeedChange } from "./read_feed.ts";

const LISTED_CHARACTERS = 200;

interface FeedListing {
  feeds: Feed[];
  /** Whether the user asked to see them. */
  isWanted: boolean;
  hasRestarted: boolean;
}

/** Returns whether that took a restart. An agent that the probe cannot enter is left as it is. */
function bringProbe(session: Session, needsMore: boolean, instruments: () => Instrument[]): boolean {
  const { agent, reporter, settings, supervisor } = session;
  if (!agent.connection || (agent.takesFeeds && !needsMore)) return false;
  const hadProbe = agent.takesFeeds;
  if (!hadProbe) requireEntry(probedLaunchSpec(session));
  const quietly = { timeoutSeconds: settings.timeoutSeconds, handshakeSeconds: 30, strayOutput(): void {} };
  supervisor.intercept(quietly, (): void => agent.restartForFeeds({ instrument: instruments()[0] }));
  reporter.warn(
    `The agent was restarted to ${
      hadProbe ? "relay its connections" : "let the probe in"
    }; later feeds need no restart`,
  );
  return true;
}

function changeFeeds(change: FeedChange, session: Session): FeedListing {
  const { feeds } = session;
  let hasRestarted = false;
  if (change.kind === "end") {
    feeds.takeUnread(change.isMeant).forEach((feed) => session.reporter.warn(neverReadWarning(feed)));
  }
  if (change.kind === "add") feeds.add(change.feed, (...needs) => hasRestarted = bringProbe(session, ...needs));
  else if (change.kind === "end" && !feeds.remove(change.isMeant) && change.name !== undefined) {
    throw new InputError(`${change.name} has no feed of its own`);
  }
  if (session.agent.connection) feeds.awaitEffect(session.agent.connection.transport.pid);
  return { feeds: feeds.all, isWanted: change.kind === "list", hasRestarted };
}

function printFeeds({ feeds, isWanted }: FeedListing, { out }: Session, limit: number): void {
  if (!isWanted) return;
  if (feeds.length === 0) out.line("Nothing is fed");
  for (const { command } of feeds) out.line(command.length > limit ? `${command.slice(0, limit)}...` : command);
}

function feedRecord({ input, file, command }: Feed): Fields {
  if (!input) return { kind: "tree", name: "/", file, command };
  return { kind: INPUT_KINDS[input.kind].noun, name: input.name, file, command };
}

export const FEED_COMMAND: Command = defineCommand({
  name: "feed",
  isAdded: true,
  isTest: true,
  summary: "Give the agent other files, program output and replies to read",
  usage: [
    "feed path file | folder",
    "feed path text string[*count] ...",
    "feed path error | read-error errno",
    "feed path entries [ name ... ]",
    "feed program command file [ status number ]",
    "feed program command text string ... [ status number ]",
    "feed program command status number | error errno",
    "feed server address refuse | restart | pass",
    "feed server address [ for request ] close | reset | stall | split | drip [ after bytes ]",
    "feed server address [ for request ] file | text string ... [ close ]",
    "feed http url file | text string ... [ status number ]",
    "feed datagram [ address ] file | text string ...",
    "feed tarfile | folder",
    "feed [ [ path | program command | server address | http url | datagram ] off ]",
  ],
  standsAlone: true,
  help: [
    "Changes what the agent reads, from now on and across `reopen`. Given before `open`, it also covers the agent's " +
    "start. No real file is changed. The first feed restarts an open agent, to let the probe in.",
    "A path gets the content of a file, or text such as $'1 2\\n'; or opening it fails; or it opens and reading " +
    "fails; or it is a folder with these entries. A program is named by its command line as `sources` shows it, or " +
    "by its first word. It is not run, and the agent gets this output and exit status.",
    "A server is named as `sources` shows it: HOST:PORT, udp:HOST:PORT or a Unix socket's path. It refuses, drops its " +
    "connections once, fails after so many bytes of each reply, or replies with this content; `pass` ends a fault. " +
    "`feed http` serves a page, with no server at all. `feed datagram` sends one to an agent that listens.",
    "With one operand, that is a file from `capture`, or any tar file or folder laid out by path. `feed` lists the " +
    "feeds, and `feed off` ends them.",
  ],
  examples: [
    "feed /proc/loadavg text $'9.5 2 1 1/99 7\\n'",
    "feed /proc/stat error ENOENT",
    "feed program lsblk disks.txt status 1",
    "feed server 127.0.0.1:6379 stall",
    "feed http http://localhost/status page.json status 200",
    "feed machine.tar",
  ],
  completion: [
    "off|program|server|http|datagram|<path>",
    "<path> text|error|read-error|entries|refuse|restart|pass|close|reset|stall|split|drip|off|<path>",
  ],
  read: readFeedChange,
  run: changeFeeds,
  plain: (listing, session): void => printFeeds(listing, session, Infinity),
  terminal: (listing, session): void => printFeeds(listing, session, LISTED_CHARACTERS),
  json: ({ feeds, hasRestarted }): Fields => ({ feeds: feeds.map(feedRecord), restarted: hasRestarted || undefined }),
});
