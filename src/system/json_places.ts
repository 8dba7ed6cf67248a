// Where things are in a JSON text. JSON.parse tells that only for some mistakes, and never for a value.

const TOKEN =
  /\s*("(?:[^"\\\x00-\x1f]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null|[{}[\]:,])/y;
const DEEPEST = 64;

export type JsonPath = readonly (string | number)[];

export class JsonMistake extends Error {
  constructor(message: string, readonly line: number) {
    super(message);
  }
}

class Walk {
  #end = 0;

  constructor(private readonly text: string, private readonly visit: (path: JsonPath, offset: number) => void) {}

  #fail(expected: string, offset: number): never {
    const rest = this.text.slice(offset).trimStart();
    const found = rest === "" ? "the file ends" : `there is ${JSON.stringify(rest.slice(0, 20).split("\n")[0])}`;
    throw new JsonMistake(
      `${expected} should come where ${found}`,
      lineAt(this.text, rest === "" ? offset : this.text.length - rest.length),
    );
  }

  #take(expected: string, fits: (token: string) => boolean): string {
    TOKEN.lastIndex = this.#end;
    const token = TOKEN.exec(this.text)?.[1];
    if (token === undefined || !fits(token)) this.#fail(expected, this.#end);
    this.#end = TOKEN.lastIndex;
    return token;
  }

  #takesIf(token: string): boolean {
    TOKEN.lastIndex = this.#end;
    return TOKEN.exec(this.text)?.[1] === token && Boolean(this.#take(token, (): boolean => true));
  }

  #member(path: JsonPath, keys: Set<string>): void {
    const key = JSON.parse(this.#take("a name in quotes", (token): boolean => token.startsWith('"')));
    if (keys.has(key)) throw new JsonMistake(`${JSON.stringify(key)} comes twice`, lineAt(this.text, this.#end));
    keys.add(key);
    this.#take("a colon", (token): boolean => token === ":");
    this.#value([...path, key]);
  }

  #value(path: JsonPath): void {
    const first = this.#take("a value", (token): boolean => !"}]:,".includes(token) && path.length < DEEPEST);
    this.visit(path, this.#end);
    const closer = first === "{" ? "}" : first === "[" ? "]" : undefined;
    if (!closer || this.#takesIf(closer)) return;
    const keys = new Set<string>();
    let index = 0;
    do {
      if (first === "{") this.#member(path, keys);
      else this.#value([...path, index++]);
    } while (this.#take(`a comma or ${closer}`, (token): boolean => token === "," || token === closer) === ",");
  }

  whole(): void {
    this.#value([]);
    if (this.text.slice(this.#end).trim() !== "") this.#fail("nothing more", this.#end);
  }
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}

/** Throws a JsonMistake. A name that comes twice in an object, as after a careless merge, is one. */
export function parseJson(text: string): unknown {
  new Walk(text, (): void => {}).whole();
  // The walk takes any kind of blank, and JSON.parse only four.
  return JSON.parse(text.replace(/("(?:[^"\\]|\\.)*")|\s+/g, "$1"));
}

/** That of the value at `path`, or of the nearest one around it. */
export function lineOf(text: string, path: JsonPath): number {
  let found = 0;
  new Walk(text, (place, offset): void => {
    if (place.every((step, index): boolean => step === path[index])) found = offset;
  }).whole();
  return lineAt(text, found);
}
