// From a finding to the lines of the agent's source that it is about.
import { AgentFolder, isFolder } from "../../connection/discovery/agent_folder.ts";
import { baseName, folderOf } from "../../system/files.ts";
import { commonFolder, realPathOf } from "../../system/paths.ts";
import type { Finding } from "../finding.ts";
import { type FileLine, MetricLines } from "./metric_lines.ts";
import type { SourceFiles } from "./source_files.ts";

export interface SourceLine extends FileLine {
  /** Whether it comes from a stack. */
  isFrame: boolean;
}

interface NamedFrame {
  name?: string;
  file: string;
  line: number;
}

const MOST_FRAMES = 6;
const FRAME = /(\S+) \(([^()]+):(\d+)\)/g;
/** How Python, Perl and the sanitizers name a line in a log. */
const LOGGED_LINE = /File "(.+)", line (\d+)| at (\S+) line (\d+)|^([^\s:]+):(\d+):\d+: runtime error/;
const METRIC = /\b[A-Za-z]\w*(\.\w+)+/g;

function framesIn(text: string): NamedFrame[] {
  return [...text.matchAll(FRAME)].map(([, name, file, line]): NamedFrame => ({ name, file, line: Number(line) }));
}

/** Innermost first. */
function framesInLog(log: string[]): NamedFrame[] {
  return log.flatMap((text: string): NamedFrame[] => {
    const [file, line] = LOGGED_LINE.exec(text)?.slice(1).filter(Boolean) ?? [];
    return file === undefined ? [] : [{ file: baseName(file), line: Number(line) }];
  }).reverse();
}

/** The frames that the message names come first. */
function framesOf({ rule, where = "", seen, backtrace = [], allocated = [], log = [] }: Finding): NamedFrame[] {
  const isInLog = ["exit", "traceback", "sanitizer"].includes(rule);
  return [...framesIn([where, seen, ...backtrace, ...allocated].join("\n")), ...isInLog ? framesInLog(log) : []];
}

/** Those of the subject, and then those that the commands ask for. */
function metricsOf({ subject, reproduce, source }: Finding): string[] {
  const requests = reproduce.filter((line: string): boolean =>
    /^(fetch|desc|store|text|label|check|bench)\b/.test(line)
  );
  return [...source === undefined ? [subject] : [], ...requests.reverse()].flatMap((text) => text.match(METRIC) ?? []);
}

export class Locator {
  readonly folder: string;
  readonly #program: string;
  #metricLines: MetricLines | undefined;

  /** `file` is the agent's program, or else its folder. */
  constructor(private readonly files: SourceFiles, file: string, private readonly namespaceFiles: string[]) {
    this.#program = realPathOf(file);
    this.folder = isFolder(file) ? this.#program : new AgentFolder(folderOf(this.#program)).home;
  }

  get #metrics(): MetricLines {
    const namespaceFiles = this.namespaceFiles.map(realPathOf);
    return this.#metricLines ??= new MetricLines(this.files, this.folder, this.#program, namespaceFiles);
  }

  /** A frame has only its file's name. It is the nearest file of that name that has the line and the function. */
  #lineOf({ name = "", file, line }: NamedFrame, root: string): SourceLine | undefined {
    const word = /\w+(?=\W*$)/.exec(name.replace(/\.(part|isra|constprop|cold).*|^<.*/, ""))?.[0] ?? "";
    const fits = (path: string): boolean => {
      const lines = this.files.linesOf(path);
      return lines.length >= line && lines.some((text: string): boolean => text.includes(word));
    };
    // PCP keeps a Python module as NAME.python.
    const names = [file, ...file.endsWith(".py") ? [`${file}thon`] : []];
    const fitting = (folder: string): string[] => names.flatMap((each) => this.files.named(each, folder)).filter(fits);
    const nearness = (path: string): number => commonFolder([path, this.folder]).length;
    const path = fitting(this.folder)[0] ?? fitting(root).sort((a, b): number => nearness(b) - nearness(a))[0];
    return path === undefined ? undefined : { file: realPathOf(path), line, isFrame: true };
  }

  #lineWithoutStack(finding: Finding): FileLine | undefined {
    for (const name of metricsOf(finding)) {
      const found = this.#metrics.of(name);
      if (found) return found;
    }
    return (finding.source ? this.#metrics.inSource(finding.source) : undefined) ?? this.#metrics.first;
  }

  /** The frames of its stack that are in the tree at `root`, or else the line that names its metric. */
  linesOf(finding: Finding, root: string): SourceLine[] {
    const frames = framesOf(finding).flatMap((frame: NamedFrame) => this.#lineOf(frame, root) ?? []);
    const distinct = [...new Map(frames.map((each) => [`${each.line} ${each.file}`, each])).values()];
    if (distinct.length > 0) return distinct.slice(0, MOST_FRAMES);
    return [{ ...this.#lineWithoutStack(finding) ?? { file: this.#program, line: 1 }, isFrame: false }];
  }
}
