// What a program or library asks of the loader.
import { bytesToText } from "../codec/text.ts";
import { cString, nativeFunctions } from "./native.ts";

const native = nativeFunctions({ sys_elf_needs: { parameters: ["buffer", "buffer", "u32"], result: "u32" } });

const LISTING_BYTES = 1 << 17;

export interface ElfNeeds {
  /** Missing for a static program, one for another processor, and most libraries. */
  loader?: string;
  libraries: string[];
  /** Its own search path for them. */
  folders: string[];
  /** Whether it takes a symbol from them whose name starts so. */
  imports(prefix: string): boolean;
}

/** Nothing for a script, or a file that cannot be read. */
export function needsOf(path: string): ElfNeeds | undefined {
  const bytes = new Uint8Array(LISTING_BYTES);
  const listing = bytesToText(bytes, 0, native().sys_elf_needs(cString(path), bytes, bytes.length));
  if (listing === "") return undefined;
  const valuesOf = (pattern: RegExp): string[] => listing.match(pattern) ?? [];
  return {
    loader: valuesOf(/(?<=\nloader ).*/g)[0],
    libraries: valuesOf(/(?<=\nlibrary ).*/g),
    folders: valuesOf(/(?<=\nfolders ).*/g).flatMap((list: string): string[] => list.split(":")),
    imports: (prefix: string): boolean => listing.includes(`\nimport ${prefix}`),
  };
}
