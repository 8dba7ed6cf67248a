// The part of the C preprocessor that namespace files use: comments, includes, plain macros and conditionals.
import { errorText, folderOf, statOf } from "../system/files.ts";
import { decodeTextFile, MAX_TEXT_FILE_BYTES, readTextFileBytes } from "../system/text_file.ts";
import { FlawFinder, withoutComments } from "./flaws.ts";
import { NamespaceError, type Place } from "./namespace_error.ts";

export const MAX_INCLUDE_DEPTH = 32;
export const MAX_INCLUDES = 10_000;
export const MAX_EXPANSION_BYTES = 64 << 20;

export type LineSink = (text: string, file: string, line: number) => void;

interface Conditional {
  isActive: boolean;
  hasElse: boolean;
  place: Place;
}

function linesOf(source: string, file: string): string[] {
  const kept = withoutComments(source);
  const unended = kept.indexOf("/*");
  if (unended < 0) return kept.split("\n");
  const line = source.slice(0, unended).split("\n").length;
  throw new NamespaceError("Comment is not terminated", { file, line, text: source.split("\n", line)[line - 1] });
}

export class Preprocessor {
  readonly macros: Map<string, string> = new Map();
  readonly finder: FlawFinder = new FlawFinder();
  readonly #openFiles: string[] = [];
  #firstFile: string | undefined;
  #includes = 0;
  #includedBytes = 0;
  #expandedBytes = 0;

  constructor(private readonly systemFolder: string | undefined, private readonly sink: LineSink) {}

  /** The text of a file, for `run`. */
  read(path: string): string {
    const bytes = readTextFileBytes(path);
    const source = decodeTextFile(bytes);
    this.finder.noteBytes(path, bytes);
    return source;
  }

  run(source: string, file: string): void {
    const conditionals: Conditional[] = [];
    const lines = linesOf(source, file);
    let originals: string[] | undefined;
    const original = (line: number): string => (originals ??= source.split("\n"))[line - 1];
    this.#firstFile ??= file;
    let isActive = true;
    for (let index = 0; index < lines.length; index++) {
      const text = lines[index];
      const line = index + 1;
      if (text.includes("#") && text.trimStart()[0] === "#") {
        this.#directive({ file, line, text }, conditionals, isActive);
        isActive = conditionals.at(-1)?.isActive ?? true;
      } else if (isActive && text !== "") {
        const place = { file, line, text };
        const expanded = this.macros.size > 0 ? this.#expand(place) : text;
        this.finder.noteText(place, expanded, original);
        this.sink(expanded, file, line);
      }
    }
    if (conditionals.length > 0) throw new NamespaceError("No #endif matches this line", conditionals.at(-1)!.place);
    this.finder.noteLastLine(
      { file, line: lines.length, text: lines.at(-1)! },
      source.slice(source.lastIndexOf("\n") + 1),
    );
  }

  /** As in PCP, a macro's value is not expanded again. */
  #expand(place: Place): string {
    return place.text.replace(/\b[A-Za-z_]\w*/g, (word: string): string => {
      const value = this.macros.get(word);
      if (value === undefined) return word;
      this.#expandedBytes += value.length;
      if (this.#expandedBytes > MAX_EXPANSION_BYTES) {
        throw new NamespaceError("Macro expansion is above the limit of 64 MiB", place);
      }
      return value;
    });
  }

  #directive(place: Place, conditionals: Conditional[], isActive: boolean): void {
    const [, keyword, rest] = /^#\s*(\w*)\s*(.*)$/s.exec(place.text.trim())!;
    const macroName = (): string => {
      const name = /^[A-Za-z_]\w*(?=\s|$)/.exec(rest);
      if (!name) throw new NamespaceError(`#${keyword} needs a macro name`, place);
      return name[0];
    };
    this.finder.noteDirective(place, keyword, isActive);
    if (keyword === "ifdef" || keyword === "ifndef") {
      const holds = this.macros.has(macroName()) === (keyword === "ifdef");
      conditionals.push({ isActive: isActive && holds, hasElse: false, place });
    } else if (keyword === "else" || keyword === "endif") {
      const open = conditionals.pop();
      if (!open || (open.hasElse && keyword === "else")) {
        throw new NamespaceError(`No #ifdef or #ifndef matches this #${keyword}`, place);
      }
      const isOuterActive = conditionals.at(-1)?.isActive ?? true;
      if (keyword === "else") conditionals.push({ ...open, isActive: isOuterActive && !open.isActive, hasElse: true });
    } else if (!isActive || /^\d+$/.test(keyword)) return;
    else if (keyword === "define") {
      this.finder.noteDefinition(place, macroName());
      this.macros.set(macroName(), rest.slice(macroName().length).trim().replace(/^(["'])(.*)\1$/, "$2"));
    } else if (keyword === "undef") {
      this.finder.noteUndefinition(macroName());
      this.macros.delete(macroName());
    } else if (keyword === "include") this.#include(rest, place);
    else if (keyword === "shell") {
      throw new NamespaceError("#shell is not supported: a namespace file runs no commands", place);
    } else throw new NamespaceError("Unrecognized control line", place);
  }

  #find(name: string, includer: string): string | undefined {
    const folders = name.startsWith("/") ? [] : [folderOf(includer), this.systemFolder ?? "."];
    return [name, ...folders.map((folder: string): string => `${folder}/${name}`)].find((path) => statOf(path)?.isFile);
  }

  #include(operand: string, place: Place): void {
    const quoted = /^"([^"]+)"$|^<([^>]+)>$/.exec(operand);
    if (!quoted) throw new NamespaceError('#include needs "file" or <file>', place);
    const name = quoted[1] ?? quoted[2];
    const path = this.#find(name, place.file);
    // Without PCP there is no list of standard domains. A file may still define its own.
    if (path === undefined && name === "stdpmid") return;
    if (path === undefined) throw new NamespaceError(`Cannot find "${name}" for #include`, place);
    if (this.#openFiles.length >= MAX_INCLUDE_DEPTH) {
      const isCycle = new Set(this.#openFiles).size < this.#openFiles.length;
      const problem = isCycle ? `#include cycle: "${name}" includes itself` : "#include nesting is too deep";
      throw new NamespaceError(`${problem} (the limit is ${MAX_INCLUDE_DEPTH} levels)`, place);
    }
    let source: string;
    try {
      source = this.read(path);
    } catch (error) {
      throw new NamespaceError(`Cannot read "${path}" for #include: ${errorText(error)}`, place);
    }
    if (++this.#includes > MAX_INCLUDES || (this.#includedBytes += source.length) > MAX_TEXT_FILE_BYTES) {
      throw new NamespaceError(`#include is above the limit of ${MAX_INCLUDES} files or 256 MiB in all`, place);
    }
    this.#openFiles.push(Deno.realPathSync(path));
    this.finder.noteInclude(place, this.#openFiles.length, this.#find(name, this.#firstFile!) === undefined);
    this.run(source, path);
    this.#openFiles.pop();
  }
}
