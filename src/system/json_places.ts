// Where things are in a JSON text. JSON.parse tells that only for some mistakes, and never for a value.
import { findNodeAtLocation, type ParseErrorCode, parseTree, printParseErrorCode, visit } from "jsonc-parser";

const DEEPEST = 64;
const STRICT = { disallowComments: true, allowTrailingComma: false };
/** A string, or a blank that JSON does not allow and that pasted text may bring. */
const STRING_OR_ODD_BLANK = /("(?:[^"\\\n]|\\.)*")|[^\S\n ]/g;

const EXPECTED: Record<string, string> = {
  PropertyNameExpected: "a name in quotes",
  ColonExpected: "a colon",
  CommaExpected: "a comma",
  CloseBraceExpected: "a comma or }",
  CloseBracketExpected: "a comma or ]",
  EndOfFileExpected: "nothing more",
  ValueExpected: "a value",
  InvalidNumberFormat: "a number",
  UnexpectedEndOfNumber: "a number with all its digits",
  UnexpectedEndOfString: "a string with its closing quote",
  InvalidUnicode: "a string with valid escapes",
  InvalidEscapeCharacter: "a string with valid escapes",
  InvalidCharacter: "a string without control characters",
};

export type JsonPath = readonly (string | number)[];

export class JsonMistake extends Error {
  constructor(message: string, readonly line: number) {
    super(message);
  }
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}

function withPlainBlanks(text: string): string {
  return text.replace(STRING_OR_ODD_BLANK, (_, string: string | undefined): string => string ?? " ");
}

function mistakeAt(text: string, code: ParseErrorCode, offset: number): JsonMistake {
  const expected = EXPECTED[printParseErrorCode(code)] ?? "JSON";
  const [rest] = text.slice(offset, offset + 20).split("\n");
  if (rest === "") {
    return new JsonMistake(`${expected} should come where the file ends`, lineAt(text, text.trimEnd().length));
  }
  return new JsonMistake(`${expected} should come where there is ${JSON.stringify(rest)}`, lineAt(text, offset));
}

/** Strict JSON. Throws a JsonMistake; a name that comes twice in an object, as after a careless merge, is one. */
export function parseJson(original: string): unknown {
  const text = withPlainBlanks(original);
  /** The names so far in each object or list that is open. */
  const names: Set<string>[] = [];
  const enter = (offset: number): void => {
    names.push(new Set());
    if (names.length > DEEPEST) throw new JsonMistake(`nesting is deeper than ${DEEPEST} levels`, lineAt(text, offset));
  };
  const leave = (): void => void names.pop();
  visit(text, {
    onObjectBegin: enter,
    onArrayBegin: enter,
    onObjectEnd: leave,
    onArrayEnd: leave,
    onObjectProperty(name: string, offset: number): void {
      if (names.at(-1)!.has(name)) throw new JsonMistake(`${JSON.stringify(name)} comes twice`, lineAt(text, offset));
      names.at(-1)!.add(name);
    },
    onError(code: ParseErrorCode, offset: number): never {
      throw mistakeAt(text, code, offset);
    },
  }, STRICT);
  return JSON.parse(text);
}

/** That of the value at `path`, or of the nearest one around it. `parseJson` must have accepted the text. */
export function lineOf(original: string, path: JsonPath): number {
  const text = withPlainBlanks(original);
  const root = parseTree(text)!;
  for (let length = path.length; length > 0; length--) {
    const node = findNodeAtLocation(root, path.slice(0, length));
    if (node) return lineAt(text, node.offset);
  }
  return lineAt(text, root.offset);
}
