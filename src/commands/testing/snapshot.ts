import { takeSnapshot } from "../../check/snapshot.ts";
import { checkSnapshotOutput, writeSnapshot } from "../../check/snapshot_file.ts";
import { plural, singleLine } from "../../output/escape.ts";
import type { Session } from "../../session/session.ts";
import { type Command, defineCommand } from "../command.ts";
import { requireIntendedAgent } from "../shared/launch.ts";
import { OpenAgentRuns } from "./open_agent_runs.ts";

interface SnapshotResult {
  file: string;
  totals: { metrics: number; indoms: number };
}

function snapshot(file: string, session: Session): SnapshotResult {
  const { audience, names } = session;
  requireIntendedAgent(session);
  checkSnapshotOutput(file);
  using runs = new OpenAgentRuns(session);
  const progress = (subject: string): void => audience.progress(() => `Reading ${singleLine(subject)}`);
  const taken = takeSnapshot(runs.start(), names.namespace, progress);
  writeSnapshot(file, taken);
  return { file, totals: { metrics: taken.metrics.size, indoms: taken.indoms.size } };
}

export const SNAPSHOT_COMMAND: Command = defineCommand({
  name: "snapshot",
  isAdded: true,
  isTest: true,
  usage: ["snapshot file"],
  summary: "Save what the agent offers, for `check --against`",
  help: [
    "Writes the agent's names, PMIDs, descriptors, help text and label names as sorted JSON. Values and instances are " +
    "left out, so two runs give the same bytes. Keep the file of each release, and `check --against` it.",
  ],
  examples: ["snapshot release.json"],
  completion: ["<path>"],
  read: (args): string => args.rawWord(),
  run: snapshot,
  plain({ file, totals: { metrics, indoms } }, { out }): void {
    out.line(`Wrote ${plural(metrics, "metric")} and ${plural(indoms, "instance domain")} to ${singleLine(file)}`);
  },
});
