// The part of a survey that is about servers: which the agent asks, and for which metrics.
import type { Metric } from "../../connection/inventory.ts";
import type { CopyNetwork } from "../../inputs/server/copy_network.ts";
import { type Octets, octetsToBytes } from "../../inputs/server/octets.ts";
import { internetAddressOf } from "../../inputs/server/address.ts";
import type { NetworkRecording, RecordedServer } from "../../inputs/server/recording.ts";
import { keyOfRequest, shapeOf } from "../../inputs/server/replay.ts";
import { repliesOf, type ServerReply } from "../../inputs/server/reply.ts";
import type { Source } from "../../inputs/sources.ts";
import type { Reading } from "../reading.ts";
import type { ServerStudy } from "./server_study.ts";

/** Who has asked a server, or made one request of it. */
interface Askers {
  isAtStart: boolean;
  metrics: Set<Metric>;
}

/** An address that refused, where the agent went on to another of the same name. */
function wasOnlyTried({ address, error }: RecordedServer, { servers, hosts }: NetworkRecording): boolean {
  const tried = internetAddressOf(address);
  const working = servers.filter((other): boolean => !other.error).flatMap((other) =>
    internetAddressOf(other.address) ?? []
  );
  const isSibling = (host: string): boolean =>
    hosts.some(({ addresses }) => addresses.includes(host) && addresses.includes(tried!.host));
  return error !== undefined && working.some(({ host, port }): boolean => port === tried?.port && isSibling(host));
}

export class ServerWatch {
  /** By address, and then by the request's shape. "" is for the server as a whole. */
  readonly #askers = new Map<string, Map<Octets, Askers>>();

  constructor(private readonly network: CopyNetwork) {}

  /** Whether the agent has tried to reach any server. */
  get hasSeenAny(): boolean {
    return this.#askers.size > 0;
  }

  #askersOf(address: string, shape: Octets): Askers {
    const byShape = this.#askers.get(address) ?? new Map();
    this.#askers.set(address, byShape);
    if (!byShape.has(shape)) byShape.set(shape, { isAtStart: false, metrics: new Set() });
    return byShape.get(shape)!;
  }

  /** What has been asked since the last call was for these metrics, or for the agent's start. Returns whether anything was. */
  credit(cause: readonly Metric[] | "start"): boolean {
    const { servers } = this.network.takeActivity();
    for (const { address, requests } of servers) {
      for (const askers of ["", ...requests.map(shapeOf)].map((shape: Octets) => this.#askersOf(address, shape))) {
        if (cause === "start") askers.isAtStart = true;
        else for (const metric of cause) askers.metrics.add(metric);
      }
    }
    return servers.length > 0;
  }

  #readingOf(
    source: Source,
    shape: Octets,
    all: Metric[],
    study: ServerStudy | undefined,
    hasOneReply: boolean,
  ): Reading {
    const { isAtStart, metrics: askers } = this.#askersOf(source.name, shape);
    // With a cache or a timer, the fetch during which a request was made says little.
    const period = study?.periods.get(shape);
    const isAnyReader = shape === "" || hasOneReply || period !== 0;
    const depends = (metric: Metric): boolean =>
      !study?.independent.has(metric.pmid) &&
      (askers.has(metric) || (isAnyReader && !!study?.dependent.has(metric.pmid)));
    return { source, isAtStart, metrics: all.filter(depends), isRepeated: period !== undefined, period };
  }

  /** One for each server and each listener, and one for each reply that is text. */
  readings(recording: NetworkRecording, studies: ReadonlyMap<string, ServerStudy>, metrics: Metric[]): Reading[] {
    const plain = { isOwn: false, isOpened: true };
    const ofServers = recording.servers.flatMap((server: RecordedServer): Reading[] => {
      const { address: name, error, obstacle } = server;
      const study = studies.get(name);
      const replies = obstacle ? [] : repliesOf(server).filter(({ text }): boolean => text !== undefined);
      const whole: Source = { kind: "server", name, ...plain, isOwn: wasOnlyTried(server, recording), error, server };
      return [
        this.#readingOf(whole, "", metrics, study, true),
        ...replies.map(({ exchange: { request }, text, filter, framing }: ServerReply): Reading => {
          const source: Source = {
            kind: "reply",
            name,
            ...plain,
            content: octetsToBytes(text!),
            reply: { filter, framing },
            request,
          };
          return this.#readingOf(source, shapeOf(keyOfRequest(request)), metrics, study, replies.length === 1);
        }),
      ];
    });
    const ofListeners = recording.listeners.map((name: string): Reading => {
      return { source: { kind: "listener", name, ...plain }, isAtStart: true, metrics: [], isRepeated: false };
    });
    return [...ofServers.sort((a, b): number => a.source.name.localeCompare(b.source.name, "en")), ...ofListeners];
  }
}
