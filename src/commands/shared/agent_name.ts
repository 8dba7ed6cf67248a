// What people call the open agent.
import { owningDomain } from "../../codec/identifiers.ts";
import type { Session } from "../../session/session.ts";
import { baseName } from "../../system/files.ts";
import { conventionalName } from "../../transports/command_line.ts";

/** Programs that run an agent, and the words that they take before it. */
const RUNNER = /^((pm)?python[\d.]*|perl[\d.]*|node|deno|run|(ba|da)?sh|env|nice|valgrind|[sl]trace)$|^-|=/;

/** "simple" for pmdasimple, pmda_simple.so or `python3 pmdasimple.python`. */
export function agentName({ agent, names }: Session): string {
  const { target, info } = agent.require();
  const words = target.kind === "pipe" ? target.command : [info.name];
  const own = words.filter((word: string): boolean => !word.startsWith("-") && !RUNNER.test(baseName(word)));
  const isFile = target.kind !== "inet" && target.kind !== "ipv6";
  const fromFile = isFile && own.length > 0 ? conventionalName(own) : "";
  if (fromFile !== "" && own.some((word: string): boolean => baseName(word).startsWith("pmda"))) return fromFile;
  // A file with any other name, such as main.py, says less than the metrics do.
  const leaf = names.namespace.leaves().find(({ pmid }): boolean => owningDomain(pmid) === info.domain);
  return leaf?.name.split(".")[0] ?? (fromFile || info.name);
}
