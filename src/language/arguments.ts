// Reads one command line. The C tool echoes a line as it reads it, so a warning can land in the middle; and it points
// at an error from just past the character that it had looked ahead to. Both follow from `#mark`.
import { BLANKS, describeCharacter } from "./characters.ts";
import { unescapedText } from "./escapes.ts";
import { isBareName } from "./quoting.ts";

export type TokenKind = "word" | "minus-word" | "number" | "negative" | "pair" | "triple" | "string" | "sign" | "end";

export interface Token {
  kind: TokenKind;
  text: string;
  end: number;
}

export interface FileName {
  path: string;
  /** Tells `name` from `./name`. */
  typed: string;
}

export class ParseError extends Error {
  /** `hints` are for a person at the prompt, and may be slow to find. */
  constructor(message: string, readonly mark: number, readonly hints?: () => string[]) {
    super(message);
  }
}

const ESCAPED_STRING = /\$'(?:[^'\\]|\\.)*'/sy;
const TOKENS: readonly (readonly [TokenKind, RegExp])[] = [
  ["word", /[A-Za-z][\w./:-]*/y],
  ["triple", /\d+\.\d+\.\d+/y],
  ["pair", /\d+\.\d+/y],
  ["number", /0[xX][\da-fA-F]+|\d+/y],
  ["negative", /-\d+/y],
  ["minus-word", /-[A-Za-z][\w./:-]*/y],
  ["string", /"[^"]*"|'[^']*'/y],
  ["string", ESCAPED_STRING],
  ["sign", /[,=+]|\$[A-Za-z][\w-]*/y],
];
const RAW_WORD = /\S+/y;
const UNQUOTED_PART = new RegExp(`[^${BLANKS}"']+`, "y");
/** With Latin-1's no-break space. */
const SPACING = new RegExp(`[${BLANKS}\\udca0]*`, "y");
const BLANK = new RegExp(`[${BLANKS}]`);
const SPACE = 0x20;
const TILDE = 0x7e;
const HASH = 0x23;

export class Arguments {
  #position = 0;
  #mark = 0;
  #echoed = 0;
  #peeked: Token | undefined;

  constructor(readonly line: string, private readonly echo?: (text: string) => void) {}

  #skipSpace(): number {
    while (this.#position < this.line.length && this.line.charCodeAt(this.#position) === SPACE) this.#position++;
    if (this.#position >= this.line.length) return this.#position;
    const code = this.line.charCodeAt(this.#position);
    if (code > SPACE && code <= TILDE) return this.#position;
    SPACING.lastIndex = this.#position;
    if (SPACING.test(this.line)) this.#position = SPACING.lastIndex;
    return this.#position;
  }

  #advanceTo(position: number): void {
    this.#position = position;
    this.#peeked = undefined;
  }

  atEnd(): boolean {
    return this.#skipSpace() >= this.line.length || this.line.charCodeAt(this.#position) === HASH;
  }

  #scan(): Token {
    if (this.atEnd()) return { kind: "end", text: "", end: this.line.length };
    for (const [kind, pattern] of TOKENS) {
      pattern.lastIndex = this.#position;
      if (pattern.test(this.line)) {
        return { kind, text: this.line.slice(this.#position, pattern.lastIndex), end: pattern.lastIndex };
      }
    }
    if (this.#isAtQuote()) {
      this.#mark = this.line.length;
      this.fail(`Expected ${this.line[this.#position]}`);
    }
    const code = this.line.codePointAt(this.#position)!;
    this.#mark = this.#position + String.fromCodePoint(code).length;
    this.fail(code > SPACE && code <= TILDE ? "Illegal character" : `Illegal character ${describeCharacter(code)}`);
  }

  peek(): Token {
    const token = this.#peeked ??= this.#scan();
    this.#mark = token.kind === "string" || (token.kind === "sign" && token.text.length === 1)
      ? token.end
      : token.end + 1;
    return token;
  }

  /** The next token's text, if it is of this kind. */
  take(kind: TokenKind): string | undefined {
    const token = this.peek();
    if (token.kind !== kind) return undefined;
    this.#advanceTo(token.end);
    return kind === "string" ? this.#textOf(token.text) : token.text;
  }

  #textOf(written: string): string {
    try {
      return written.startsWith("$") ? unescapedText(written) : written.slice(1, -1);
    } catch (error) {
      this.fail((error as RangeError).message);
    }
  }

  #isAtQuote(): boolean {
    const character = this.line[this.#position];
    return character === '"' || character === "'";
  }

  /** Whether a whole $'...' comes next. */
  isAtEscapedString(): boolean {
    ESCAPED_STRING.lastIndex = this.#skipSpace();
    return ESCAPED_STRING.test(this.line);
  }

  /** A metric's name: a word, or $'...' for one that is no word. */
  takeName(): string | undefined {
    return this.take("word") ?? (this.isAtEscapedString() ? this.take("string") : undefined);
  }

  require(kind: TokenKind): string {
    return this.take(kind) ?? this.fail();
  }

  /** Takes what a sticky pattern matches here, whatever its tokens. */
  match(pattern: RegExp): RegExpExecArray | undefined {
    pattern.lastIndex = this.#skipSpace();
    const found = pattern.exec(this.line);
    if (!found) return undefined;
    this.#advanceTo(pattern.lastIndex);
    this.#mark = this.#position + 1;
    return found;
  }

  /** Takes the next character, if it is one of these. */
  character(choices: string): string | undefined {
    const character = this.line[this.#skipSpace()];
    return character && choices.includes(character) ? this.match(/./y)![0] : undefined;
  }

  /** The next word, if it is one of these in any letter case. */
  keyword<const Word extends string>(...words: Word[]): Word | undefined {
    const [, pattern] = TOKENS[0];
    pattern.lastIndex = this.#skipSpace();
    const word = pattern.exec(this.line)?.[0].toLowerCase() as Word;
    return words.includes(word) && this.take("word") ? word : undefined;
  }

  requireKeyword<const Word extends string>(...words: Word[]): Word {
    return this.keyword(...words) ?? this.failAtNext();
  }

  comma(): boolean {
    return this.peek().text === "," && this.take("sign") !== undefined;
  }

  /** Anything up to a space, or a quoted string. */
  rawWord(): string {
    if (this.atEnd()) this.failAtNext();
    if (this.#isAtQuote() || this.isAtEscapedString()) return this.require("string");
    return this.match(RAW_WORD)?.[0] ?? this.failAtNext();
  }

  /** The C tool puts ./ before a name that starts with a letter, and shows it so. */
  fileName(): FileName {
    const typed = this.rawWord();
    return { path: isBareName(typed) ? `./${typed}` : typed, typed };
  }

  #programArgument(): string {
    let word = "";
    do word += this.#isAtQuote() ? this.require("string") : this.match(UNQUOTED_PART)?.[0] ?? ""; while (
      !BLANK.test(this.line[this.#position] ?? " ")
    );
    return word;
  }

  /**
   * The rest of the line as a program's arguments: quotes group, and nothing else is special, not even #. Nor is $'...'
   * without `hasEscapes`, since the C tool passes it on.
   */
  programArguments(hasEscapes: boolean): string[] {
    const words: string[] = [];
    while (this.#skipSpace() < this.line.length) {
      words.push(hasEscapes && this.isAtEscapedString() ? this.require("string") : this.#programArgument());
    }
    return words;
  }

  takeRest(): string {
    return this.match(/.*/sy)![0];
  }

  /** Adds hints to any error in what `read` reads. They are given the text that it started at. */
  withHints<Operand>(read: () => Operand, hints: (rest: string) => string[]): Operand {
    const start = this.#skipSpace();
    try {
      return read();
    } catch (error) {
      if (!(error instanceof ParseError) || error.hints) throw error;
      throw new ParseError(error.message, error.mark, () => hints(this.line.slice(start)));
    }
  }

  /** A whole or fractional number of seconds. */
  seconds(): number {
    return Number((this.match(/(\d+\.?\d*|\.\d+)(?![\w.])/y) ?? this.match(/0x[\da-f]+/iy) ?? this.failAtNext())[0]);
  }

  /** Takes `--name value` or `--name=value` up to the value. */
  option(longName: string, letter?: string): boolean {
    return this.match(new RegExp(`--${longName}(=|\\b)${letter ? `|-${letter}\\b` : ""}`, "y")) !== undefined;
  }

  end(): void {
    if (!this.atEnd()) this.failAtNext();
    this.echoRest();
  }

  fail(message: string = "syntax error", hints?: () => string[]): never {
    throw new ParseError(message, Math.min(this.#mark, this.line.length), hints);
  }

  failAtNext(): never {
    this.peek();
    this.fail();
  }

  #echoTo(end: number): void {
    if (!this.echo || end <= this.#echoed) return;
    this.echo(`${this.line}\n`.slice(this.#echoed, end));
    this.#echoed = end;
  }

  /** Call it before any output that comes while the line is still being read. */
  echoSoFar(): void {
    this.#echoTo(this.#mark);
  }

  echoRest(): void {
    this.#echoTo(this.line.length + 1);
  }
}
