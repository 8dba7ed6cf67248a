// Compiles a help file into the pair of files that libpcp_pmda opens, as newhelp does.
import { makeIndom, makePmid } from "../../codec/identifiers.ts";
import { textToBytes } from "../../codec/text.ts";
import type { Leaf } from "../../pmns/namespace.ts";

/** The first two words of the index. The third is the number of entries. */
const INDEX_MAGIC = [0x50635068, 0x31320000];
const TEXT_MAGIC = "PcPh22\n";
/** Tells an instance domain's key from a PMID. */
const INDOM_FLAG = 0x80000000;

export interface CompiledHelp {
  /** NAME.dir: a key and two offsets for each entry, in this machine's byte order. */
  index: Uint8Array;
  /** NAME.pag: the texts, each ended by a NUL. */
  texts: Uint8Array;
}

/** A subject is a name, `domain.cluster.item` or `domain.serial`, and the domain may be a macro. */
function keyOf(subject: string, pmids: Map<string, number>, macros: ReadonlyMap<string, string>): number | undefined {
  if (pmids.has(subject)) return pmids.get(subject);
  const numeric = subject.replace(/^\w+/, (word: string): string => macros.get(word) ?? word);
  const [, domain, second, third] = /^(\d+)\.(\d+)(?:\.(\d+))?/.exec(numeric) ?? [];
  if (domain === undefined) return undefined;
  try {
    return third === undefined ? makeIndom(+domain, +second) + INDOM_FLAG : makePmid(+domain, +second, +third);
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** An entry for a name that the namespace lacks is left out. */
export function compileHelp(source: string, names: readonly Leaf[], macros: ReadonlyMap<string, string>): CompiledHelp {
  const pmids = new Map(names.map(({ name, pmid }: Leaf): [string, number] => [name, pmid]));
  const [, ...entries] = source.replace(/^#.*\n?/gm, "").split(/^@/m);
  const index: number[] = [];
  const texts = [TEXT_MAGIC];
  let offset = TEXT_MAGIC.length;
  const append = (text: string): number => {
    const start = offset;
    texts.push(`${text}\0`);
    offset += textToBytes(text).length + 1;
    return start;
  };
  for (const entry of entries) {
    const [, subject, oneLine, long] = /^[ \t]*(\S*)[ \t]*([^\n]*)\n?([^]*)$/.exec(entry)!;
    const key = keyOf(subject, pmids, macros);
    if (key !== undefined) index.push(key, append(oneLine), append(long.replace(/(?<!\n)\n+$/, "")));
  }
  return {
    index: new Uint8Array(Uint32Array.from([...INDEX_MAGIC, index.length / 3, ...index]).buffer),
    texts: textToBytes(texts.join("")),
  };
}
