// Where an agent's files name a metric.
import { baseName, folderOf, statOf } from "../../system/files.ts";
import { realPathOf } from "../../system/paths.ts";
import { filesBelow, type SourceFiles } from "./source_files.ts";

export interface FileLine {
  /** A real path. */
  file: string;
  line: number;
}

const SOURCE = /\.(c|cc|cpp|cxx|h|hpp|py|python|pl|perl|pm|mjs|js|go|rs)(\.in)?$/;
const DEFINITION = /add_metric|pmdaMetric|PM_TYPE_|pmdaTreeInsert/;
const NAMESPACE = /^(pmns|root)([._]\w+)*$/;
/** A name, and the brace or the PMID that follows it; or the end of a block. */
const NAMESPACE_PART = /([A-Za-z][\w.]*)\s*(\{|\s\w+:[\w*]+:[\w*]+)|\}/g;

export class MetricLines {
  /** By name: the leaves of the namespace files, dynamic roots among them. */
  readonly #leaves = new Map<string, FileLine>();
  readonly #sources: string[];

  /** `script` is the agent's program, which may be no text. */
  constructor(private readonly files: SourceFiles, folder: string, script: string, namespaceFiles: string[]) {
    const own = filesBelow(folder);
    this.#sources = [...new Set([script, ...own.filter((path: string): boolean => SOURCE.test(path))])];
    const others = own.filter((path): boolean => NAMESPACE.test(baseName(path)));
    const unread = new Set([...namespaceFiles.filter((path): boolean => path !== script), ...others]);
    // The set grows as it is gone through.
    for (const file of unread) for (const included of this.#readNamespace(file)) unread.add(included);
  }

  /** Returns the files that it includes. */
  #readNamespace(file: string): string[] {
    const text = this.files.linesOf(file).join("\n").replace(/\/\*[^]*?\*\//g, (comment) => comment.replace(/./g, ""));
    let branch = "";
    text.split("\n").forEach((content: string, index: number): void => {
      for (const [, name, follower] of content.matchAll(NAMESPACE_PART)) {
        if (name === undefined || follower === "{") branch = name === undefined || name === "root" ? "" : `${name}.`;
        else if (!this.#leaves.has(branch + name)) this.#leaves.set(branch + name, { file, line: index + 1 });
      }
    });
    const included = [...text.matchAll(/^#\s*include\s*"(.*)"/gm)].map(([, name]) => `${folderOf(file)}/${name}`);
    return included.filter(statOf).map(realPathOf);
  }

  /** A line of the agent's source with a string that ends in this text: one that defines a metric, or the first. */
  inSource(text: string): FileLine | undefined {
    const pattern = new RegExp(`["'.]${RegExp.escape(text)}["']`);
    const found = this.#sources.flatMap((file: string): FileLine[] =>
      this.files.linesOf(file).flatMap((content: string, index: number): FileLine[] =>
        content.includes(text) && pattern.test(content) ? [{ file, line: index + 1 }] : []
      )
    );
    const isDefinition = ({ file, line }: FileLine): boolean =>
      DEFINITION.test(this.files.linesOf(file).slice(Math.max(0, line - 2), line + 1).join());
    return found.find(isDefinition) ?? found[0];
  }

  /** A script builds its names from parts, so the longest end of the name that it spells out stands for it. */
  of(name: string): FileLine | undefined {
    if (this.#leaves.has(name)) return this.#leaves.get(name);
    const parts = name.split(".");
    for (let start = 0; start < parts.length; start++) {
      const found = this.inSource(parts.slice(start).join("."));
      if (found) return found;
    }
    return parts.map((_, end: number) => this.#leaves.get(parts.slice(0, end).join("."))).find(Boolean);
  }

  /** For a finding that is about the whole agent. */
  get first(): FileLine | undefined {
    const isText = (file: string): boolean => this.files.linesOf(file).length > 0;
    const isMain = (file: string): boolean => this.files.linesOf(file).some((line) => /\bpmdaInit\s*\(/.test(line));
    const file = isText(this.#sources[0]) ? this.#sources[0] : this.#sources.find(isMain);
    if (file === undefined) return this.#leaves.values().next().value;
    return { file, line: this.files.linesOf(file).findIndex((line) => /\bpmdaInit\s*\(/.test(line)) + 1 || 1 };
  }
}
