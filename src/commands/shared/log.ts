// Shows why a request went wrong, in the agent's own words.
import { plural } from "../../output/escape.ts";
import type { Session } from "../../session/session.ts";

const SHOWN_LINES = 40;

/** Prints the lines that have been blamed since the last call. A JSON record gets them all at its end. */
export function showBlamedLog({ agent: { connection }, out, reporter }: Session): void {
  if (reporter.log.isEmpty || out.isJson) return;
  const lines = reporter.log.take();
  const path = connection?.log.path;
  // What an agent prints on the stderr that we gave it has been passed on already.
  if (path === undefined && connection?.target.kind !== "replay") return;
  const left = lines.length - SHOWN_LINES;
  const heading = `The agent logged${path ? ` in ${path}` : ""}${left > 0 ? `, after ${plural(left, "line")}` : ""}:`;
  out.errorLine(`  ${heading}`, "dim");
  for (const line of lines.slice(-SHOWN_LINES)) out.errorLine(`    ${line}`);
}
