import { surveyWhole } from "../../harness/survey.ts";
import { writeArchive } from "../../inputs/archive/archive.ts";
import { membersFor } from "../../inputs/capture.ts";
import type { Source } from "../../inputs/sources.ts";
import { nameList } from "../../language/operands.ts";
import { tableLines } from "../../output/charts.ts";
import { plural, singleLine } from "../../output/escape.ts";
import { InputError } from "../../probe/inputs/errors.ts";
import type { Session } from "../../session/session.ts";
import { errorText, statOf } from "../../system/files.ts";
import { type Command, defineCommand, type Fields } from "../command.ts";
import { probedLaunchSpec, surveyOptionsFor } from "../shared/launch.ts";
import { kindOf, outcomeOf, requestLines, sourceRecord } from "./source_views.ts";
import { setsPassword } from "../../inputs/server/secrets.ts";

const LISTED_REQUESTS = 100;
const SECRETS = "passwords in requests, authorization headers and cookies were left out; the rest of each request " +
  "and reply is saved as it was, and may hold other secrets";

interface CaptureWanted {
  file: string;
  names: string[];
}

interface Capture {
  file: string;
  saved: Source[];
  notes: string[];
}

/** A server that the agent only tried is not listed, but must refuse on another machine too. */
function isKept({ kind, isOwn }: Source): boolean {
  return kind === "server" || (!isOwn && kind !== "reply" && kind !== "listener");
}

function bytesIn({ content, server }: Source): number {
  return content?.length ?? server?.exchanges.reduce((sum: number, { reply }): number => sum + reply.length, 0) ?? 0;
}

function capture({ file, names }: CaptureWanted, session: Session): Capture {
  const spec = probedLaunchSpec(session);
  if (statOf(file)) throw new InputError(`cannot capture to ${file}: File exists`);
  const { readings, notes, recording } = surveyWhole(spec, surveyOptionsFor(session, names));
  const sources = readings.map(({ source }): Source => source).filter(isKept);
  const saved = sources.filter(({ isOwn, server }): boolean => !isOwn && !server?.obstacle);
  for (const source of sources.filter(({ server }) => server?.obstacle)) {
    notes.push(`the server ${singleLine(source.name)} is not in the capture: ${outcomeOf(source)}`);
  }
  for (const { name } of saved.filter(({ content }): boolean => !!content && setsPassword(content))) {
    notes.push(`${singleLine(name)} seems to hold a password, and is saved as it is`);
  }
  if (saved.some(({ server }) => server?.exchanges.length)) notes.push(SECRETS);
  try {
    writeArchive(file, membersFor(sources, recording.hosts));
  } catch (error) {
    throw new InputError(`cannot capture to ${file}: ${errorText(error)}`);
  }
  return { file, saved, notes };
}

function printCapture({ file, saved, notes }: Capture, { out }: Session): void {
  const rows = saved.flatMap((source: Source): string[][] => [
    [kindOf(source), `${singleLine(source.name)}: ${outcomeOf(source)}`],
    ...requestLines(source, LISTED_REQUESTS).map((line: string): string[] => ["", line]),
  ]);
  for (const line of tableLines(rows, "ll")) out.line(line);
  for (const note of notes) out.line(`note: ${note}`);
  const bytes = saved.reduce((sum: number, source: Source): number => sum + bytesIn(source), 0);
  const extent = `${plural(saved.length, "source")} (${plural(bytes, "byte")})`;
  out.line(`Saved ${extent} in ${file}. They may be private: look before you pass it on.`, "bold");
}

export const CAPTURE_COMMAND: Command = defineCommand({
  name: "capture",
  isAdded: true,
  summary: "Save what the agent reads, as a tar file for `feed`",
  usage: ["capture file [ name ... ]"],
  help: [
    "Starts a copy of the agent, fetches the metrics at or below the names, and saves what it read as a tar file " +
    "laid out by path. `feed` gives that to an agent on another machine. It lists what it saved, which may be private.",
    "It saves what servers replied too, without the passwords and authorization headers in the requests.",
    "The file must not exist yet, and is compressed if its name ends in .gz or .tgz. The limits are 64 MiB for one " +
    "source and 256 MiB in all.",
  ],
  examples: ["capture machine.tar", "capture disks.tgz disk"],
  completion: ["<path> <metric> ..."],
  read: (args): CaptureWanted => ({ file: args.rawWord(), names: nameList(args, (): boolean => false) }),
  run: capture,
  plain: printCapture,
  json: ({ file, saved, notes }): Fields => ({ file, sources: saved.map(sourceRecord), notes }),
});
