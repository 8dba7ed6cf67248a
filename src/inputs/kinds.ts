// The kinds of source. Whatever differs between them is in the module of each.
import { FILE_INPUT } from "./file.ts";
import type { Input, InputKind } from "./input.ts";
import { PROGRAM_INPUT } from "./program.ts";
import { DATAGRAM_INPUT, SERVER_INPUT } from "./server/kinds.ts";

export const INPUT_KINDS: Record<Input["kind"], InputKind> = {
  file: FILE_INPUT,
  program: PROGRAM_INPUT,
  server: SERVER_INPUT,
  datagram: DATAGRAM_INPUT,
};

/** Equal for two feeds of which the later replaces the earlier. */
export function inputKey({ kind, name, reply }: Input): string {
  return `${kind} ${name}${reply ? ` ${JSON.stringify(reply.filter)}` : ""}`;
}
