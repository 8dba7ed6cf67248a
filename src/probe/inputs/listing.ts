// The entries of a folder, in the form that the probe has them.
import { bytesToText, textToBytes } from "../../codec/text.ts";

/** `d_type` of readdir(3). */
export const EntryType = { UNKNOWN: 0, FOLDER: 4, FILE: 8, LINK: 10 } as const;

/** Each name with its type. */
export type Listing = Map<string, number>;

export function listingBytes(listing: Listing): Uint8Array {
  const entries = [...listing].map(([name, type]): string => `${String.fromCharCode(type)}${name}\0`);
  return textToBytes(`\x04.\0\x04..\0${entries.join("")}`);
}

export function listingIn(bytes: Uint8Array): Listing {
  const listing: Listing = new Map();
  for (let at = 0, end = 0; at < bytes.length; at = end + 1) {
    end = bytes.indexOf(0, at + 1);
    listing.set(bytesToText(bytes, at + 1, end), bytes[at]);
  }
  listing.delete(".");
  listing.delete("..");
  return listing;
}

export function typeOf({ isDirectory, isSymlink }: Deno.FileInfo | Deno.DirEntry): number {
  if (isSymlink) return EntryType.LINK;
  return isDirectory ? EntryType.FOLDER : EntryType.FILE;
}
