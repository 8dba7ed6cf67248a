// What is damaged of an agent's servers and listeners, and how the real servers are kept out of it.
import type { LaunchSpec } from "../harness/launch_spec.ts";
import { samplesFor } from "../harness/servers/untested.ts";
import type { Survey } from "../harness/survey.ts";
import { supplyOf } from "../inputs/damage/damage.ts";
import { answerFor, feedCommand } from "../inputs/feed.ts";
import type { FeedEntry, Input } from "../inputs/input.ts";
import { carriesDatagrams } from "../inputs/server/address.ts";
import { midRunDamage, REFUSAL, startUpDamage } from "../inputs/server/damage.ts";
import { octetsToText } from "../inputs/server/octets.ts";
import type { NetworkRecording, RecordedServer } from "../inputs/server/recording.ts";
import type { FuzzTarget } from "./targets.ts";

/** For a thread of the agent's to take a datagram. */
const DATAGRAM_SECONDS = 0.1;

/** The servers that have no recording. */
export function realServersOf({ servers }: NetworkRecording): Input[] {
  const isReal = ({ obstacle, error }: RecordedServer): boolean => obstacle !== undefined && !error;
  return servers.filter(isReal).map(({ address }): Input => ({ kind: "server", name: address }));
}

/** One for each server as a whole, and one for each sample of a datagram. */
export function serverTargetsOf(
  { readings, recording, studies, broken }: Survey,
  feeds: readonly FeedEntry[],
): FuzzTarget[] {
  const common = { pmids: [], isLeader: true };
  const ofServers = readings.flatMap(({ source: { name, server, isOwn }, metrics, period }): FuzzTarget[] => {
    if (!server || server.error || isOwn) return [];
    const { first, rest } = midRunDamage(server, studies.get(name)?.periods.keys().toArray() ?? []);
    const pmids = [...new Set(metrics.map(({ pmid }): number => pmid)).difference(broken)];
    const failures = { "mid-run": [...first, ...rest], "start-up": startUpDamage(server), "urgent": first.length };
    return [{ kind: "server", name, form: "path", text: "", ...common, pmids, isRepeated: true, period, failures }];
  });
  const ofListeners = recording.listeners.filter(carriesDatagrams).flatMap((name: string): FuzzTarget[] =>
    samplesFor(name, recording, feeds).map(({ datagram }): FuzzTarget => {
      return {
        kind: "datagram",
        name,
        form: "text",
        text: octetsToText(datagram),
        ...common,
        isRepeated: true,
        period: DATAGRAM_SECONDS,
      };
    })
  );
  return [...ofServers, ...ofListeners];
}

/**
 * Copies get the recording, and reach nothing else. A server without one refuses, except while it is itself the target:
 * other damage, or a store, might change what it is asked.
 */
export function withServersRecorded(spec: LaunchSpec, { recording, networkFeeds }: Survey): LaunchSpec {
  const real = realServersOf(recording);
  const refusal = supplyOf(REFUSAL);
  return {
    ...spec,
    feeds: [...spec.feeds, ...networkFeeds, ...real.map((input: Input): FeedEntry => answerFor(input, refusal))],
    commands: {
      ...spec.commands,
      feeds: [...spec.commands.feeds, ...real.map((input) => feedCommand(input, refusal))],
    },
  };
}
