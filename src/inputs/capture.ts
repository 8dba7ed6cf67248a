// From what an agent has read to the members of an archive.
import { errnoName } from "../probe/inputs/errors.ts";
import { entriesOf, type Fact, MANIFEST_NAME, manifestBytes, OWN_FOLDER } from "./manifest.ts";
import type { Source } from "./sources.ts";
import type { Member } from "./archive/tar.ts";

const PLAIN_FILE_MODE = 0o100644;
const NO_DATA = new Uint8Array(0);

/** Nothing for a file whose content says it all. */
function factAbout(source: Source, output: string): Fact | undefined {
  const { kind, name, error, readError, listing, content } = source;
  if (error !== undefined) return { kind, name, error: errnoName(error) };
  if (kind === "program") return { kind, name, output, status: source.status ?? 0 };
  if (kind === "link" || kind === "real-path") return { kind, name, target: source.target };
  if (listing) return { kind: "folder", name, entries: entriesOf(listing) };
  if (content) return undefined;
  if (readError !== undefined) return { kind: "unreadable", name, error: errnoName(readError) };
  return { kind: "present", name, mode: source.mode ?? PLAIN_FILE_MODE };
}

export function membersFor(sources: readonly Source[]): Member[] {
  const members: Member[] = [];
  const facts: Fact[] = [];
  let programs = 0;
  for (const source of sources) {
    const { kind, content, listing } = source;
    const name = kind === "program" ? `${OWN_FOLDER}/programs/${++programs}` : source.name.slice(1);
    const fact = factAbout(source, name);
    if (fact) facts.push(fact);
    if (content) members.push({ name, kind: "file", data: content });
    else if (listing && name !== "") members.push({ name, kind: "folder", data: NO_DATA });
  }
  return [...members, { name: MANIFEST_NAME, kind: "file", data: manifestBytes(facts) }];
}
