// What is known about an agent that has ended.
import type { Namespace } from "../pmns/namespace.ts";
import { describeEnding, type Ending } from "../system/child.ts";
import { describeRequest } from "../transports/requests.ts";
import { sourceLines } from "./source_lines.ts";
import type { Stack } from "./stack.ts";
import type { UncaughtException } from "./uncaught_exceptions.ts";

export interface PastExchange {
  request: Uint8Array;
  outcome: string;
  milliseconds: number;
}

interface Evidence extends Stack {
  /** The head of the report; empty if there is none. */
  sanitizerReport: string[];
  logPath?: string;
  /** Its last lines. If a sanitizer's report ends it, the head of that. */
  log: string[];
}

export interface PostMortem extends Evidence {
  agent: string;
  pid?: number;
  /** Completes "the agent ...". */
  cause: string;
  signal?: string;
  status?: number;
  inFlight?: string;
  exchanges: string[];
}

/** What an agent that has gone, or stopped talking, left behind. */
export interface ExitEvidence extends Evidence {
  /** Missing while it runs, and for an agent that is not our child. */
  ending?: Ending;
  /** The last that a Python agent which has failed did not catch. */
  exception?: UncaughtException;
  /** For a replay: that of the agent that was recorded. */
  original?: PostMortem;
}

export interface Circumstances {
  agent: string;
  pid: number | undefined;
  evidence: ExitEvidence;
  /** A request, or the stage that the agent was at. */
  inFlight: Uint8Array | string | undefined;
  history: readonly PastExchange[];
  /** By PMID, those that the agent has looked up. */
  dynamicNames?: ReadonlyMap<number, string>;
}

export function causeOfEnd({ ending }: ExitEvidence): string {
  return ending ? describeEnding(ending) : "closed the connection";
}

export function examine(death: Circumstances, namespace: Namespace): PostMortem {
  const { agent, pid, evidence, inFlight, history, dynamicNames } = death;
  const nameOf = (pmid: number): string | undefined => namespace.namesOf(pmid)[0] ?? dynamicNames?.get(pmid);
  const { ending, original, exception: _, ...details } = evidence;
  return original ?? {
    agent,
    pid,
    cause: causeOfEnd(evidence),
    ...ending,
    inFlight: inFlight instanceof Uint8Array ? describeRequest(inFlight, nameOf) : inFlight,
    exchanges: history.map(({ request, outcome, milliseconds }): string =>
      `${describeRequest(request, nameOf)} -> ${outcome} in ${milliseconds.toFixed(2)} ms`
    ),
    ...details,
  };
}

function indented(lines: string[]): string[] {
  return lines.map((line: string): string => `  ${line}`);
}

function section(heading: string, lines: string[]): string[] {
  return lines.length > 0 ? [`${heading}:`, ...indented(lines)] : [];
}

/** With `showsSource`, the lines around the agent's own top frame follow. */
export function stackLines(heading: string, { backtrace, frames, notes }: Stack, showsSource: boolean): string[] {
  const [place, ...source] = showsSource ? sourceLines(frames) : [];
  return [...section(heading, backtrace), ...notes, ...section(`At ${place}`, source)];
}

export function postMortemLines(postMortem: PostMortem, showsSource: boolean = false): string[] {
  const { agent, pid, cause, inFlight, exchanges, sanitizerReport, logPath, log } = postMortem;
  // Without a file, the lines have just been shown.
  const isLogNews = logPath !== undefined && log[0] !== sanitizerReport[0];
  return [
    `Post-mortem: ${agent}${pid ? ` (pid ${pid})` : ""} ${cause}`,
    ...indented([
      `In flight: ${inFlight ?? "nothing"}`,
      ...section("Last exchanges", exchanges),
      ...section(`Sanitizer's report${logPath ? `, in ${logPath}` : ""}`, sanitizerReport),
      ...section(`End of ${logPath}`, isLogNews ? log : []),
      // Last, so that it is still on the screen.
      ...stackLines("Backtrace", postMortem, showsSource),
    ]),
  ];
}
