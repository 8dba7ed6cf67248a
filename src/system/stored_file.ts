// The JSON files that users keep beside their agent. Each says what it is, and which version.
import { errorText } from "./files.ts";
import { checkOutput, type OutputKind, writeOutput } from "./output_file.ts";
import { readTextFile } from "./text_file.ts";
import { JsonMistake, type JsonPath, lineOf, parseJson } from "./json_places.ts";

export class StoredFileError extends Error {}

export interface StoredFormat {
  /** Such as "snapshot". */
  noun: string;
  version: number;
}

/** A value in a stored file, which complains with its place if it is not as it should be. */
export class Field {
  constructor(readonly value: unknown, private readonly path: JsonPath, private readonly text: string) {}

  fail(problem: string): never {
    const name = this.path.length === 0 ? "the file" : JSON.stringify(this.path.at(-1));
    throw new JsonMistake(
      `${typeof this.path.at(-1) === "number" ? "an entry" : name} ${problem}`,
      lineOf(this.text, this.path),
    );
  }

  #expect(isRight: boolean, kind: string): void {
    if (!isRight) this.fail(this.value === undefined ? "is missing" : `must be ${kind}`);
  }

  #object(): Record<string, unknown> {
    this.#expect(typeof this.value === "object" && this.value !== null && !Array.isArray(this.value), "an object");
    return this.value as Record<string, unknown>;
  }

  get(key: string): Field {
    return new Field(this.#object()[key], [...this.path, key], this.text);
  }

  members(): [string, Field][] {
    return Object.keys(this.#object()).map((key: string) => [key, this.get(key)]);
  }

  items(): Field[] {
    this.#expect(Array.isArray(this.value), "a list");
    return (this.value as unknown[]).map((item, index): Field => new Field(item, [...this.path, index], this.text));
  }

  /** `kind` says what `pattern` stands for. */
  string(pattern: RegExp = /^/, kind: string = "a string"): string {
    this.#expect(typeof this.value === "string" && pattern.test(this.value), kind);
    return this.value as string;
  }
}

function checkHeading(root: Field, { noun, version }: StoredFormat): void {
  const format = root.get("format");
  if (format.value !== `dbpmda-${noun}`) {
    format.fail(`must be "dbpmda-${noun}"${format.value ? `, and is ${JSON.stringify(format.value)}` : ""}`);
  }
  const found = root.get("version");
  if (!Number.isInteger(found.value) || (found.value as number) < 1) found.fail("must be a whole number from 1");
  if ((found.value as number) > version) {
    found.fail(`is ${found.value}, which takes a newer dbpmda; this one reads up to ${version}`);
  }
}

export function readStored<Content>(path: string, format: StoredFormat, read: (root: Field) => Content): Content {
  let text: string;
  try {
    text = readTextFile(path);
  } catch (error) {
    throw new StoredFileError(`cannot read the ${format.noun} ${path}: ${errorText(error)}`);
  }
  try {
    const root = new Field(parseJson(text), [], text);
    checkHeading(root, format);
    return read(root);
  } catch (error) {
    if (!(error instanceof JsonMistake)) throw error;
    throw new StoredFileError(`cannot read the ${format.noun} ${path}: line ${error.line}: ${error.message}`);
  }
}

/** One that is damaged, as by a merge, is still of its kind. */
function outputKindOf({ noun }: StoredFormat): OutputKind {
  return { noun, signature: new RegExp(`^\\s*\\{[^]*?"format"\\s*:\\s*"dbpmda-${noun}"`) };
}

function asWriteOf(path: string, { noun }: StoredFormat, action: () => void): void {
  try {
    action();
  } catch (error) {
    throw new StoredFileError(`cannot write the ${noun} ${path}: ${errorText(error)}`);
  }
}

/** Throws the StoredFileError that `writeStored` would, as far as that can be known before the work. */
export function checkStoredOutput(path: string, format: StoredFormat): void {
  asWriteOf(path, format, (): void => checkOutput(path, outputKindOf(format)));
}

export function writeStored(path: string, format: StoredFormat, content: object): void {
  const text = JSON.stringify({ format: `dbpmda-${format.noun}`, version: format.version, ...content }, null, 2);
  asWriteOf(path, format, (): void => writeOutput(path, outputKindOf(format), `${text}\n`, "atomically"));
}

/** By code point, whatever the locale. */
export function inOrder(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
