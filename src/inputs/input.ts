// What an agent reads, and what can stand in its place.
import type { Answer } from "../probe/inputs/feed_table.ts";
import type { Damage, Row } from "./damage/damage.ts";

/** A source, as a feed names it. */
export interface Input {
  kind: "file" | "program";
  /** An absolute path, or a command line. */
  name: string;
}

/** What one kind of source has of its own. */
export interface InputKind {
  /** In the JSON of `feed`. */
  noun: string;
  /** The part of the probe's table that holds its feeds. */
  aspect: Answer["aspect"];
  /** The words of `feed` that it takes besides `text` and `error`. */
  supplies: readonly ("status" | "read-error" | "entries")[];
  /** From a name as the user typed it. */
  fullName(typed: string): string;
  /** How a command names it. */
  operands(name: string): string;
  /** The ways in which it fails once it has been opened. `rows` are its healthy text. */
  failures(rows: Row[]): Damage[];
}
