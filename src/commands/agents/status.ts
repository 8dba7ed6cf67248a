import type { Connection } from "../../connection/connection.ts";
import { profileLines } from "../../connection/profile.ts";
import { examine, type PostMortem, postMortemLines } from "../../diagnosis/post_mortem.ts";
import { describeDebugOptions } from "../../session/debug_options.ts";
import type { Session } from "../../session/session.ts";
import type { Switch } from "../../session/settings.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { agentRecord, profileRecord } from "../shared/records.ts";

type Row = [label: string, value: string | number];

const LABEL_COLUMNS = 24;

function agentRows({ info, isDso, target, transport }: Connection): Row[] {
  const isOurs = target.kind === "demo" || target.kind === "replay";
  return [
    ["PMDA", info.name],
    ["Connection", isOurs ? target.kind : isDso ? "dso" : `daemon (pid: ${transport.pid ?? 0})`],
    ...isDso ? [["DSO Interface Version", info.dsoInterface] as Row] : [],
    ["PMDA PMAPI Version", info.version ?? "unknown!"],
  ];
}

/** The C tool shows neither a DSO's process nor what the agent is doing. */
function processRows({ isDso, transport, death }: Connection, { audience }: Session): Row[] {
  const rows: Row[] = [];
  if (isDso && transport.pid && audience.isOutspoken) rows.push(["Process", `pid ${transport.pid}`]);
  if (!death && transport.isBusy?.()) rows.push(["Reply", "still owed; `where` shows what the agent is doing"]);
  return rows;
}

function settingRows({ settings, recording, agent }: Session): Row[] {
  const state = (name: Switch): string => settings.isOn(name) ? "on" : "off";
  const rows: Row[] = [
    ["Debug options", describeDebugOptions(settings.debugOptions)],
    ["Timer", state("timer")],
    ["Getdesc", state("getdesc")],
    ["Getiname", state("getiname")],
  ];
  if (settings.timeoutSeconds < Infinity) rows.push(["Timeout", `${settings.timeoutSeconds} s`]);
  if (recording.path) rows.push(["Recording", recording.path]);
  if (agent.clients.all.length > 1) rows.push(["Client", agent.clients.current.number]);
  return rows;
}

/** Old scripts ask for the status of an agent that declined to start, and expect nothing about it. */
function postMortemOf({ death, hasFailedRequest, isDso }: Connection, session: Session): PostMortem | undefined {
  const wasKilled = "signal" in (death?.evidence.ending ?? {});
  const isWanted = session.audience.isOutspoken || isDso || hasFailedRequest || wasKilled;
  return death && isWanted ? examine(death, session.names.namespace) : undefined;
}

/** The rest of the status is the session itself. */
interface Status {
  connection?: Connection;
  postMortem?: PostMortem;
}

function takeStatus(session: Session): Status {
  const { connection } = session.agent;
  connection?.checkPulse();
  session.reporter.acknowledge(connection?.death);
  return { connection, postMortem: connection && postMortemOf(connection, session) };
}

function printStatus({ connection, postMortem }: Status, session: Session): void {
  const { agent, names, out } = session;
  const rows: Row[] = [
    ["Namespace", names.file ?? "(default)"],
    ...connection ? [...agentRows(connection), ...processRows(connection, session)] : [["PMDA", "none"] as Row],
    ...settingRows(session),
  ];
  const sections = [
    rows.map(([label, value]: Row): string => `${label}:`.padEnd(LABEL_COLUMNS) + value),
    profileLines(agent.clients.current.profile),
    ...postMortem ? [postMortemLines(postMortem, out.isTerminal)] : [],
  ];
  out.line();
  for (const section of sections) out.line(`${section.join("\n")}\n`);
}

function statusRecord({ connection, postMortem }: Status, { agent, names, recording, settings }: Session): Fields {
  return {
    namespace: names.file ?? null,
    agent: connection ? agentRecord(connection) : null,
    isReplyOwed: connection?.death === undefined && (connection?.transport.isBusy?.() ?? false),
    debug: settings.debugOptions,
    ...settings.switches,
    timeout: settings.timeoutSeconds < Infinity ? settings.timeoutSeconds : null,
    recording: recording.path ?? null,
    client: agent.clients.current.number,
    profile: profileRecord(agent.clients.current.profile),
    postMortem,
  };
}

export const STATUS_COMMAND: Command = defineCommand({
  name: "status",
  summary: "Show the agent, the settings and the profile",
  usage: ["status"],
  standsAlone: true,
  help: [
    "Shows the namespace, the agent and its pid, the settings and the profile. It says when the agent still owes the " +
    "reply to a request that was given up on, and gives the post-mortem of one that has ended.",
  ],
  examples: ["status"],
  run: (_, session): Status => takeStatus(session),
  plain: printStatus,
  json: statusRecord,
});
