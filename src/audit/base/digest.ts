// A digest of a file that is the same for two builds of one source in different folders.
import { textToBytes } from "../../codec/text.ts";
import { readWhole, statOf } from "../../system/files.ts";

const MAX_BYTES = 1 << 28;
/** 64 bits, least significant byte first, as on each processor that we run on. */
const ELF_MAGIC = [0x7f, 0x45, 0x4c, 0x46, 2, 1];
const Header = { SECTIONS_AT: 0x28, SECTION_BYTES: 0x3a, SECTION_COUNT: 0x3c } as const;
const Section = { TYPE: 4, FLAGS: 8, OFFSET: 0x18, SIZE: 0x20 } as const;
const SectionType = { NOTE: 7, NOBITS: 8 } as const;
const SHF_ALLOC = 2;

/** The sections that a process gets, but for the build's identifier. None if it is not a sound ELF file. */
function loadedSections(bytes: Uint8Array): Uint8Array[] {
  if (ELF_MAGIC.some((byte: number, index: number): boolean => bytes[index] !== byte)) return [];
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const wordAt = (offset: number): number => Number(view.getBigUint64(offset, true));
  const sectionAt = (index: number): Uint8Array[] => {
    const at = wordAt(Header.SECTIONS_AT) + index * view.getUint16(Header.SECTION_BYTES, true);
    const type = view.getUint32(at + Section.TYPE, true);
    if (type === SectionType.NOTE || (wordAt(at + Section.FLAGS) & SHF_ALLOC) === 0) return [];
    const [offset, size] = [wordAt(at + Section.OFFSET), wordAt(at + Section.SIZE)];
    return [type === SectionType.NOBITS ? textToBytes(String(size)) : bytes.subarray(offset, offset + size)];
  };
  try {
    return Array.from({ length: view.getUint16(Header.SECTION_COUNT, true) }, (_, index) => sectionAt(index)).flat();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    return [];
  }
}

function contentOf(path: string): Uint8Array | undefined {
  try {
    return readWhole(path, MAX_BYTES);
  } catch {
    return undefined;
  }
}

/** The path of the tree, `root`, counts for nothing. Of a file that is too large or unreadable, only the size counts. */
export function digestOf(path: string, root: string): string {
  const bytes = contentOf(path);
  if (!bytes) return `${statOf(path)?.size} bytes`;
  const { Buffer } = process.getBuiltinModule("node:buffer");
  const hash = process.getBuiltinModule("node:crypto").createHash("sha1");
  const sections = loadedSections(bytes);
  for (const part of sections.length > 0 ? sections : [bytes]) {
    const buffer = Buffer.from(part.buffer, part.byteOffset, part.length);
    let from = 0;
    for (let at; (at = buffer.indexOf(root, from)) >= 0; from = at + Buffer.byteLength(root)) {
      hash.update(buffer.subarray(from, at));
    }
    hash.update(buffer.subarray(from));
  }
  return hash.digest("hex");
}
