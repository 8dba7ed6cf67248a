import type { Connection } from "../connection/connection.ts";
import { examine, type PostMortem, postMortemLines } from "../connection/post_mortem.ts";
import { profileLines } from "../connection/profile.ts";
import { formatIndom } from "../codec/format.ts";
import type { Command, Result } from "./command.ts";
import { describeDebugOptions } from "./debug_options.ts";
import { agentRecord } from "./records.ts";
import type { Session } from "./session.ts";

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

function settingRows({ supervisor, switches, recorder }: Session): Row[] {
  const rows: Row[] = [
    ["Debug options", describeDebugOptions(supervisor.debugOptions)],
    ["Timer", switches.timer ? "on" : "off"],
    ["Getdesc", switches.getdesc ? "on" : "off"],
    ["Getiname", switches.getiname ? "on" : "off"],
  ];
  if (supervisor.userTimeoutSeconds < Infinity) rows.push(["Timeout", `${supervisor.userTimeoutSeconds} s`]);
  if (recorder) rows.push(["Recording", recorder.path]);
  return rows;
}

/** Old scripts ask for the status of an agent that declined to start, and expect nothing about it. */
function postMortemOf({ death, hasFailedRequest, isDso }: Connection, session: Session): PostMortem | undefined {
  const wasKilled = "signal" in (death?.remains.ending ?? {});
  const isWanted = session.isOutspoken || isDso || hasFailedRequest || wasKilled;
  return death && isWanted ? examine(death, session.namespace) : undefined;
}

export const STATUS_COMMAND: Command = {
  name: "status",
  usage: ["status"],
  standsAlone: true,
  help: ["Shows the namespace, the agent, the settings and the profile; and the post-mortem, if the agent has ended."],
  examples: ["status"],
  run(args, session): Result {
    args.end();
    const { connection, out, supervisor, profile } = session;
    connection?.checkPulse();
    const rows: Row[] = [
      ["Namespace", session.namespaceName ?? "(default)"],
      ...connection ? agentRows(connection) : [["PMDA", "none"] as Row],
      ...settingRows(session),
    ];
    const postMortem = connection && postMortemOf(connection, session);
    session.reportedDeath = connection?.death;
    const settings = rows.map(([label, value]: Row): string => `${label}:`.padEnd(LABEL_COLUMNS) + value);
    for (
      const line of [
        "",
        ...settings,
        "",
        ...profileLines(profile),
        "",
        ...postMortem ? [...postMortemLines(postMortem), ""] : [],
      ]
    ) {
      out.line(line);
    }
    return {
      namespace: session.namespaceName ?? null,
      agent: connection ? agentRecord(connection) : null,
      debug: supervisor.debugOptions,
      ...session.switches,
      timeout: supervisor.userTimeoutSeconds < Infinity ? supervisor.userTimeoutSeconds : null,
      recording: session.recorder?.path ?? null,
      profile: { ...profile, indoms: profile.indoms.map((entry) => ({ ...entry, indom: formatIndom(entry.indom) })) },
      postMortem,
    };
  },
};
