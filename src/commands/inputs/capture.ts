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
import { kindOf, outcomeOf, sourceRecord } from "./source_views.ts";

interface CaptureWanted {
  file: string;
  names: string[];
}

interface Capture {
  file: string;
  saved: Source[];
  notes: string[];
}

function capture({ file, names }: CaptureWanted, session: Session): Capture {
  const spec = probedLaunchSpec(session);
  if (statOf(file)) throw new InputError(`cannot capture to ${file}: File exists`);
  const { readings, notes } = surveyWhole(spec, surveyOptionsFor(session, names));
  const saved = readings.map(({ source }): Source => source).filter(({ isOwn }): boolean => !isOwn);
  try {
    writeArchive(file, membersFor(saved));
  } catch (error) {
    throw new InputError(`cannot capture to ${file}: ${errorText(error)}`);
  }
  return { file, saved, notes };
}

function printCapture({ file, saved, notes }: Capture, { out }: Session): void {
  const rows = saved.map((
    source: Source,
  ): string[] => [kindOf(source), `${singleLine(source.name)}: ${outcomeOf(source)}`]);
  for (const line of tableLines(rows, "ll")) out.line(line);
  for (const note of notes) out.line(`note: ${note}`);
  const bytes = saved.reduce((sum: number, { content }): number => sum + (content?.length ?? 0), 0);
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
