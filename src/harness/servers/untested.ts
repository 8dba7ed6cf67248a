// What cannot be tested of an agent's servers.
import type { FeedEntry } from "../../inputs/input.ts";
import { carriesDatagrams } from "../../inputs/server/address.ts";
import type { NetworkRecording, Obstacle } from "../../inputs/server/recording.ts";
import { repliesOf } from "../../inputs/server/reply.ts";
import { type DatagramFeed, isMeantFor } from "../../inputs/server/supply.ts";
import { type Untested, untested } from "../untested.ts";

const OBSTACLES: Record<Obstacle, Pick<Untested, "reason" | "advice">> = {
  "tls": {
    reason: "replied under TLS, so its replies were neither recorded nor changed",
    advice: "For a test, point the agent at a port without TLS.",
  },
  "unrepeatable": {
    reason: "cannot be replayed, as with a nonce in each login, so its replies were not changed",
    advice: "For a test, turn off what differs each time, such as the login's challenge.",
  },
  "too-large": {
    reason: "said too much to be recorded, so its replies were not changed",
    advice: "Name fewer metrics, or use a server with less data.",
  },
  "direct": {
    reason: "is reached in a way that cannot be relayed, such as ICMP, multicast or Unix datagrams",
    advice: "Test the agent's parser with a server of your own.",
  },
};

/** The datagrams that the user has fed to this listener. */
export function samplesFor(
  listener: string,
  { listeners }: NetworkRecording,
  feeds: readonly FeedEntry[],
): DatagramFeed[] {
  return feeds.filter((feed) => "datagram" in feed).filter((feed): boolean => isMeantFor(listener, feed, listeners));
}

function entry(names: string[], { reason, advice }: Pick<Untested, "reason" | "advice">): Untested[] {
  return untested("servers", names, reason, advice);
}

/** The servers that copies must really talk to. */
export function unrecordedServers({ servers }: NetworkRecording): Untested[] {
  return Object.entries(OBSTACLES).flatMap(([kind, words]): Untested[] =>
    entry(servers.filter(({ obstacle }): boolean => obstacle === kind).map(({ address }): string => address), words)
  );
}

/** All that has no text to be damaged. */
export function undamagedServers(
  recording: NetworkRecording,
  feeds: readonly FeedEntry[],
): Untested[] {
  const { servers, listeners } = recording;
  const binary = servers.filter((server) =>
    !server.obstacle && repliesOf(server).some(({ text }) => text === undefined)
  );
  const unfed = listeners.filter((name) => carriesDatagrams(name) && samplesFor(name, recording, feeds).length === 0);
  return [
    ...unrecordedServers(recording),
    ...entry(binary.map(({ address }): string => address), {
      reason: "gave binary replies, which were cut and split but not changed",
      advice: "`feed server` takes replies of your own making.",
    }),
    ...entry(unfed, {
      reason: "is a socket on which the agent listens, and its input was not tested",
      advice: "Give `fuzz` a good datagram to start from, with `feed datagram`.",
    }),
    ...entry(listeners.filter((name: string): boolean => !carriesDatagrams(name)), {
      reason: "is a socket on which the agent accepts connections, and its input was not tested",
      advice: "Test it with a client of your own.",
    }),
  ];
}
