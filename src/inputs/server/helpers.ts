// The programs that a copy starts do not go through the relay. native/probe/network/helpers.c keeps new ones offline.
import { type Answer, AnswerKind, Aspect } from "../../probe/inputs/feed_table.ts";
import type { Source } from "../sources.ts";

/** With these, only the command lines among `sources` run with a network. */
export function helperAnswers(sources: readonly Source[]): Answer[] {
  const commands = sources.filter(({ kind }): boolean => kind === "program").map(({ name }): string => name);
  return ["", ...commands].map((name: string): Answer => ({ aspect: Aspect.NETWORK, name, kind: AnswerKind.PRESENT }));
}
