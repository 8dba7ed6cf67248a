// What we accept in a namespace file, and libpcp or its preprocessor refuses or misreads. PCP 6 and 7 agree on it.
import { encodingOf } from "../codec/encoding.ts";
import { latin1 } from "../codec/text.ts";
import type { Place } from "./namespace_error.ts";

export const LONGEST_LINE = 254;
export const DEEPEST_INCLUDE = 4;

const NAME = /[ \t]*[A-Za-z_]\w*/.source;
/** The whole of each directive that it takes. It checks these in a branch that is not taken, too. */
const DIRECTIVES: Record<string, RegExp> = {
  define: new RegExp(`^#define${NAME}([ \\t]+("[^"]*"|'[^']*'|[^\\s"']\\S*))?[ \\t]*$`),
  undef: new RegExp(`^#undef${NAME}[ \\t]*$`),
  ifdef: new RegExp(`^#ifdef${NAME}[ \\t]*$`),
  ifndef: new RegExp(`^#ifndef${NAME}[ \\t]*$`),
  else: /^#else[ \t]*$/,
  endif: /^#endif[ \t]*$/,
};
const CONDITIONALS = ["ifdef", "ifndef", "else", "endif"];
const LINE_MARKER = /^#\s*\d+\s*"\S/;
const GLUED_BRACE = /\S[{}]|[{}]\S/;
const UNUSUAL = /[^\x01-\x7f]|\r(?!\r*\n)/;

export interface NamespaceFlaw {
  file: string;
  line: number;
  /** A sentence without its full stop, which says what libpcp needs. */
  text: string;
}

/** Each comment becomes blanks, and keeps its line breaks. One that does not end stays. */
export function withoutComments(source: string): string {
  let kept = "";
  let from = 0;
  for (let start, end; (start = source.indexOf("/*", from)) >= 0 && (end = source.indexOf("*/", start + 2)) >= 0;) {
    kept += source.slice(from, start) +
      source.slice(start, end + 2).replace(/[^\n]+/g, (text) => " ".repeat(text.length));
    from = end + 2;
  }
  return kept + source.slice(from);
}

function problemOfDirective(text: string, keyword: string, isActive: boolean): string | undefined {
  if (/^\d+$/.test(keyword)) return LINE_MARKER.test(text.trimStart()) ? undefined : `libpcp does not know #${keyword}`;
  if (!/^#\S/.test(text)) return "libpcp needs the # of a directive in the first column, with no blank after it";
  if (keyword === "shell") return undefined;
  if (keyword === "include") {
    return isActive && !/^#include[ \t]*["<]/.test(text)
      ? "libpcp takes only spaces and tabs after #include"
      : undefined;
  }
  if (!Object.hasOwn(DIRECTIVES, keyword)) {
    return `libpcp does not know #${keyword}, even in a branch that is not taken`;
  }
  if (DIRECTIVES[keyword].test(text)) return undefined;
  if (keyword === "define") return "libpcp takes one word or one quoted string as a macro's value";
  return `libpcp takes no further text after #${keyword}`;
}

/** Is told of each file and line as they are read. It keeps the first flaw of each kind in each file. */
export class FlawFinder {
  readonly flaws: NamespaceFlaw[] = [];
  /** By file, the lines that have other bytes than ASCII outside their comments. */
  readonly #oddLines = new Map<string, Set<number>>();
  readonly #defined = new Set<string>();
  #openConditionals = 0;
  /** A lost line that matters only if another follows it. */
  #lostLine: Place | undefined;

  #add({ file, line }: Pick<Place, "file" | "line">, text: string): void {
    if (!this.flaws.some((flaw) => flaw.file === file && flaw.text === text)) this.flaws.push({ file, line, text });
  }

  noteBytes(file: string, bytes: Uint8Array): void {
    const { name, markLength } = encodingOf(bytes);
    if (name !== "utf-8") return this.#add({ file, line: 1 }, "libpcp cannot read UTF-16; save the file as UTF-8");
    if (markLength > 0) {
      this.#add({ file, line: 1 }, "libpcp takes a byte-order mark for text; save the file without one");
    }
    if (!UNUSUAL.test(new TextDecoder().decode(bytes))) return;
    const raw = latin1(bytes.subarray(markLength));
    const rawLines = raw.split("\n");
    const oddLines = new Set<number>();
    for (const [index, text] of withoutComments(raw).split("\n").entries()) {
      const place = { file, line: index + 1 };
      const isJoined = /\r[^]*\S/.test(text) &&
        (text.includes("#") || index === rawLines.length - 1 || text.length > LONGEST_LINE);
      if (isJoined) this.#add(place, "libpcp does not end a line at a carriage return alone");
      if (rawLines[index].includes("\0")) {
        this.#add(place, "libpcp loses the rest of a line after a NUL byte, even in a comment");
      }
      if (/[\x80-\xff]/.test(text)) oddLines.add(place.line);
    }
    this.#oddLines.set(file, oddLines);
  }

  #noteAnyLine(place: Place): void {
    if (this.#lostLine && place.text.trim() !== "") this.#addLostLine(this.#lostLine);
    const hasOddBlank = this.#oddLines.get(place.file)?.has(place.line) && !/[^\s!-~]/.test(place.text);
    if (hasOddBlank) {
      this.#add(place, "libpcp takes only ASCII blanks, and the line has another that may look like one");
    }
  }

  #addLostLine(place: Place): void {
    this.#add(place, "libpcp loses a last line that has no newline");
    this.#lostLine = undefined;
  }

  /** `place` has the line without its comments, and `original` gives it with them. */
  noteText(place: Place, expanded: string, original: (line: number) => string): void {
    if (this.#oddLines.size > 0 || this.#lostLine) this.#noteAnyLine(place);
    if (GLUED_BRACE.test(expanded)) this.#add(place, "libpcp needs a blank on each side of a brace");
    if (expanded.length <= LONGEST_LINE) return;
    const { length } = original(place.line) === place.text ? expanded : expanded.trimEnd();
    if (length > LONGEST_LINE) this.#add(place, `libpcp takes lines of at most ${LONGEST_LINE} characters`);
  }

  /** Call it before the directive takes effect. */
  noteDirective(place: Place, keyword: string, isActive: boolean): void {
    const isConditional = CONDITIONALS.includes(keyword);
    if (!place.text.startsWith("#") && !isActive && !isConditional) return;
    if (isActive || Object.hasOwn(DIRECTIVES, keyword)) this.#noteAnyLine(place);
    const problem = problemOfDirective(place.text, keyword, isActive);
    if (problem) this.#add(place, problem);
    if (keyword.startsWith("if") && isConditional && ++this.#openConditionals > 1) {
      this.#add(place, "libpcp takes no #ifdef or #ifndef within another, even across an #include");
    }
    if (keyword === "endif") this.#openConditionals--;
  }

  noteDefinition(place: Place, name: string): void {
    if (this.#defined.has(name)) this.#add(place, `libpcp does not let ${name} be defined again without an #undef`);
    this.#defined.add(name);
  }

  noteUndefinition(name: string): void {
    this.#defined.delete(name);
  }

  noteInclude(place: Place, depth: number, isOnlyBesideIncluder: boolean): void {
    if (depth > DEEPEST_INCLUDE) this.#add(place, `libpcp takes #include only ${DEEPEST_INCLUDE} levels deep`);
    if (isOnlyBesideIncluder) {
      this.#add(place, "libpcp looks for an included file beside the first file, and not beside this one");
    }
  }

  /** `place` has what follows the file's last newline, without comments, and `original` has it with them. */
  noteLastLine(place: Place, original: string): void {
    const endsComment = original.lastIndexOf("*/") >= 0 && !/^((?!\*\/).)*\/\*/.test(original);
    const text = place.text.trim();
    if (!endsComment && text === "") return;
    if (!endsComment && /^(\}|#(define|undef)\b.*)$/.test(text)) this.#lostLine = place;
    else this.#addLostLine(place);
  }
}
