// What is known about an agent that has ended.
import type { Namespace } from "../pmns/namespace.ts";
import { describeEnding, type Ending } from "../system/child.ts";
import { describeRequest } from "../transports/requests.ts";
import type { Frame } from "./symbols.ts";

export interface PastExchange {
  request: Uint8Array;
  outcome: string;
  milliseconds: number;
}

export interface PostMortem {
  agent: string;
  pid?: number;
  /** Completes "the agent ...". */
  cause: string;
  signal?: string;
  status?: number;
  inFlight?: string;
  exchanges: string[];
  backtrace: string[];
  logPath?: string;
  log: string[];
}

/** What an agent that has gone, or stopped talking, left behind. */
export interface Remains {
  /** Missing while it runs, and for an agent that is not our child. */
  ending?: Ending;
  logPath?: string;
  log: string[];
  backtrace: string[];
  frames: Frame[];
  /** The head of the report; empty if there is none. */
  sanitizerReport: string[];
}

export interface Circumstances {
  agent: string;
  pid: number | undefined;
  remains: Remains;
  /** A request, or the stage that the agent was at. */
  inFlight: Uint8Array | string | undefined;
  history: readonly PastExchange[];
}

export function causeOfEnd({ ending }: Remains): string {
  return ending ? describeEnding(ending) : "closed the connection";
}

export function examine({ agent, pid, remains, inFlight, history }: Circumstances, namespace: Namespace): PostMortem {
  return {
    agent,
    pid,
    cause: causeOfEnd(remains),
    ...remains.ending,
    inFlight: inFlight instanceof Uint8Array ? describeRequest(inFlight, namespace) : inFlight,
    exchanges: history.map(({ request, outcome, milliseconds }): string =>
      `${describeRequest(request, namespace)} -> ${outcome} in ${milliseconds.toFixed(2)} ms`
    ),
    backtrace: remains.backtrace,
    logPath: remains.logPath,
    log: remains.log,
  };
}

export function postMortemLines(
  { agent, pid, cause, inFlight, exchanges, backtrace, logPath, log }: PostMortem,
): string[] {
  const section = (heading: string, lines: string[]): string[] =>
    lines.length > 0 ? [`  ${heading}:`, ...lines.map((line: string): string => `    ${line}`)] : [];
  return [
    `Post-mortem: ${agent}${pid ? ` (pid ${pid})` : ""} ${cause}`,
    `  In flight: ${inFlight ?? "nothing"}`,
    ...section("Last exchanges", exchanges),
    ...section("Backtrace", backtrace),
    // Without a file, the lines have just been shown.
    ...section(`End of ${logPath}`, logPath ? log : []),
  ];
}
