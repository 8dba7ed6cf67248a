// The line that follows `open` on a terminal. It asks the agent nothing, since a request may hide a bug that depends on
// the order of requests.
import { isDynamicRoot, owningDomain } from "../../codec/identifiers.ts";
import type { Connection } from "../../connection/connection.ts";
import { namespaceFilesIn } from "../../connection/discovery/agent_names.ts";
import { commandWord } from "../../language/quoting.ts";
import { plural } from "../../output/escape.ts";
import type { Leaf } from "../../pmns/namespace.ts";
import type { Session } from "../../session/session.ts";
import { folderOf } from "../../system/files.ts";
import type { Target } from "../../transports/transport.ts";
import { agentName } from "../shared/agent_name.ts";
import { likelyLeaves } from "../shared/own_names.ts";

const KINDS: Record<Target["kind"], string> = {
  pipe: "daemon",
  unix: "daemon",
  inet: "daemon",
  ipv6: "daemon",
  dso: "DSO",
  demo: "built in",
  replay: "recording",
};

function extentOf(leaves: Leaf[]): string {
  const statics = leaves.filter(({ pmid }): boolean => !isDynamicRoot(pmid)).length;
  if (leaves.length === 0) return "no names known yet";
  if (statics === 0) return "dynamic metrics";
  return `${plural(statics, "metric")}${statics < leaves.length ? " + dynamic" : ""}`;
}

export function printWelcome({ info, target }: Connection, session: Session): void {
  if (session.reporter.hasFailed) return;
  const leaves = likelyLeaves(session);
  const domain = info.domain ?? (leaves[0] && owningDomain(leaves[0].pmid));
  const facts = [KINDS[target.kind], ...domain === undefined ? [] : [`domain ${domain}`], extentOf(leaves)];
  session.out.line(`Opened ${agentName(session)} (${facts.join(", ")}). Try info, check or help`, "green");
  const path = target.kind === "pipe" ? target.command[0] : target.kind === "dso" ? target.path : undefined;
  if (leaves.length > 0 || path === undefined || session.agent.opening?.agent) return;
  if (namespaceFilesIn(folderOf(path)).length > 0) {
    session.reporter.hint(`\`open agent ${commandWord(path)}\` also finds its domain, and loads the names beside it.`);
  }
}
