// What the probe says that the agent has read: the records of native/probe/inputs/journal.c.
import { bytesToText } from "../../codec/text.ts";

export const NoteKind = {
  /** The program of a process that the probe has got into; the data is its command line. */
  START: 1,
  /** With its content, or the error of opening it. */
  FILE: 2,
  /** It opened, and then gave this error. */
  UNREADABLE: 3,
  /** A device, a stream or too large a file; the number is its mode. */
  UNSAVED: 4,
  FOLDER: 5,
  /** stat or access; the number is its mode, if known. */
  LOOK: 6,
  LINK: 7,
  REAL_PATH: 8,
  /** For these three, the number is the pid. The error of an exit is its status. */
  PROGRAM: 9,
  OUTPUT: 10,
  EXIT: 11,
  /** A function, such as statfs, whose answer no feed can replace. */
  CALL: 12,
} as const;

const HEADER_WORDS = 9;
const WORD_BYTES = 4;

export interface Note {
  kind: number;
  name: string;
  /** Whether one of PCP's libraries made the call. */
  isByPcp: boolean;
  /** Whether the process had yet to declare itself an agent. */
  isEarly: boolean;
  /** Whether the path was given relative to the folder in which the agent started. */
  isRelative: boolean;
  error: number;
  number: number;
  data: Uint8Array;
}

/** The complete records from `start` on, and where they end. Their bytes are zeroed, so that they can be used again. */
export function takeNotes(journal: ArrayBuffer, start: number, used: number): { notes: Note[]; end: number } {
  const bytes = new Uint8Array(journal);
  const notes: Note[] = [];
  let end = start;
  while (end < used) {
    const header = new Uint32Array(journal, end, HEADER_WORDS);
    const size = Atomics.load(header, 0);
    if (size === 0) break;
    const [, kind, isByPcp, isEarly, isRelative, error, number, nameLength, dataLength] = header;
    const nameAt = end + HEADER_WORDS * WORD_BYTES;
    const name = bytesToText(bytes, nameAt, nameAt + nameLength);
    const data = bytes.slice(nameAt + nameLength, nameAt + nameLength + dataLength);
    notes.push({
      kind,
      name,
      isByPcp: isByPcp === 1,
      isEarly: isEarly === 1,
      isRelative: isRelative === 1,
      error,
      number,
      data,
    });
    end += size;
  }
  bytes.fill(0, start, end);
  return { notes, end };
}
