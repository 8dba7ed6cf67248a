// From what an agent has read to the members of an archive.
import { errnoName } from "../probe/inputs/errors.ts";
import type { Member } from "./archive/tar.ts";
import { entriesOf, type Fact, MANIFEST_NAME, manifestBytes, OWN_FOLDER } from "./manifest.ts";
import { internetAddressOf } from "./server/address.ts";
import { factOfHost, factOfServer, type NetworkFact } from "./server/captured.ts";
import type { RecordedHost } from "./server/recording.ts";
import type { Source } from "./sources.ts";

const PLAIN_FILE_MODE = 0o100644;
const NO_DATA = new Uint8Array(0);

/** Nothing for a file whose content says it all. */
function factAbout(source: Source, output: string): Fact | undefined {
  const { kind, name, error, readError, listing, content } = source;
  if (kind === "server" || kind === "reply" || kind === "listener") return undefined;
  if (error !== undefined) return { kind, name, error: errnoName(error) };
  if (kind === "program") return { kind, name, output, status: source.status ?? 0 };
  if (kind === "link" || kind === "real-path") return { kind, name, target: source.target };
  if (listing) return { kind: "folder", name, entries: entriesOf(listing) };
  if (content) return undefined;
  if (readError !== undefined) return { kind: "unreadable", name, error: errnoName(readError) };
  return { kind: "present", name, mode: source.mode ?? PLAIN_FILE_MODE };
}

/** A server whose replies cannot be replayed is left out, so that the agent reaches the real one. */
function networkFacts(sources: readonly Source[], hosts: readonly RecordedHost[], members: Member[]): NetworkFact[] {
  const servers = sources.flatMap(({ server }) => server && !server.obstacle ? server : []);
  let replies = 0;
  const save = (data: Uint8Array): string => {
    const name = `${OWN_FOLDER}/replies/${++replies}`;
    members.push({ name, kind: "file", data });
    return name;
  };
  const isOfServer = ({ addresses }: RecordedHost): boolean =>
    servers.some(({ address }): boolean => addresses.includes(internetAddressOf(address)?.host ?? ""));
  return [...servers.map((server) => factOfServer(server, save)), ...hosts.filter(isOfServer).map(factOfHost)];
}

/** Of `hosts`, it keeps those that lead to one of the servers. */
export function membersFor(sources: readonly Source[], hosts: readonly RecordedHost[] = []): Member[] {
  const members: Member[] = [];
  const facts: Fact[] = [];
  let programs = 0;
  for (const source of sources.filter(({ kind }): boolean => kind !== "reply")) {
    const { kind, content, listing } = source;
    const name = kind === "program" ? `${OWN_FOLDER}/programs/${++programs}` : source.name.slice(1);
    const fact = factAbout(source, name);
    if (fact) facts.push(fact);
    if (content) members.push({ name, kind: "file", data: content });
    else if (listing && name !== "") members.push({ name, kind: "folder", data: NO_DATA });
  }
  const manifest = manifestBytes([...facts, ...networkFacts(sources, hosts, members)]);
  return [...members, { name: MANIFEST_NAME, kind: "file", data: manifest }];
}
