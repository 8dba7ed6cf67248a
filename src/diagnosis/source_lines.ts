// The source around the place where an agent stands.
import { bytesToText } from "../codec/text.ts";
import { baseName, folderOf, readPart, statOf } from "../system/files.ts";
import { type Frame, isOwnCode } from "./symbols.ts";

const LINES_AROUND = 3;
const MAX_SOURCE_BYTES = 1 << 24;
const MAX_LINE_CHARACTERS = 200;
const TAB_COLUMNS = 8;

function withoutTabs(line: string): string {
  return line.split("\t").reduce((done: string, next: string): string =>
    done + " ".repeat(TAB_COLUMNS - done.length % TAB_COLUMNS) + next
  );
}

function shortPath(path: string): string {
  const here = `${Deno.env.get("PWD")}/`;
  return path.startsWith(here) ? path.slice(here.length) : path;
}

/** The build may have been made elsewhere, and moved here with its source. */
function sourceOf({ file, module }: Frame): string | undefined {
  const beside = `${folderOf(module)}/${baseName(file!)}`;
  return [file!, beside].find((path: string): boolean => statOf(path)?.isFile === true);
}

/** A heading, and the lines around the top frame of the agent's own code. Empty if its source is not here. */
export function sourceLines(frames: Frame[]): string[] {
  const top = frames.find((frame): boolean => isOwnCode(frame) && frame.file !== undefined);
  const file = top && sourceOf(top);
  if (!file || !top.line) return [];
  const { line, module } = top;
  const source = statOf(file);
  const text = bytesToText(readPart(file, 0, Math.min(source?.size ?? 0, MAX_SOURCE_BYTES)));
  const lines = text.replace(/^\ufeff|\r?\n$/g, "").split(/\r?\n/);
  if (text === "" || line > lines.length) return [];
  const first = Math.max(1, line - LINES_AROUND);
  const width = String(line + LINES_AROUND).length;
  const shown = lines.slice(first - 1, line + LINES_AROUND).map((content: string, index: number): string => {
    const number = first + index;
    const margin = `${number === line ? "=>" : "  "} ${String(number).padStart(width)}`;
    return `${margin}  ${withoutTabs(content.slice(0, MAX_LINE_CHARACTERS))}`.trimEnd();
  });
  const isStale = source!.mtime! > (statOf(module)?.mtime ?? source!.mtime!);
  return [`${shortPath(file)}:${line}${isStale ? " (edited since the build)" : ""}`, ...shown];
}
