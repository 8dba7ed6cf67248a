// The part of a source that belongs to one instance: a line, a block of lines, a member of JSON, or a folder's entry.
import { findNodeAtOffset, type Node } from "jsonc-parser";
import { type Field, lineAround, type SourceText, type Span } from "./field.ts";
import { documentsIn } from "./json.ts";

export interface InstanceRecord extends Span {
  source: SourceText;
  /** Where it names its instance, if it does. */
  key?: Span;
  /** What stands between two of them. */
  separator: string;
}

const NAME_CHARACTER = /[\w.-]/;

/** The first place in a span that has the name as a whole word. */
export function keyIn(text: string, { start, end }: Span, name: string): Span | undefined {
  const part = text.slice(start, end);
  for (let at = name === "" ? -1 : part.indexOf(name); at >= 0; at = part.indexOf(name, at + 1)) {
    const around = (part[at - 1] ?? "") + (part[at + name.length] ?? "");
    if (!NAME_CHARACTER.test(around)) return { start: start + at, end: start + at + name.length };
  }
}

function jsonKeyOf({ type, children = [] }: Node, name: string): Node | undefined {
  const candidates = type === "property"
    ? children.slice(0, 1)
    : children.map((member) => member.children?.[1] ?? member);
  return candidates.find((node: Node): boolean => !node.children && String(node.value) === name);
}

/** Finds the records of the instances of one domain. */
export class Records {
  readonly #documents = new Map<SourceText, ReturnType<typeof documentsIn>>();

  constructor(private readonly sources: readonly SourceText[], private readonly instances: readonly string[]) {}

  #inJson({ source, start }: Field, root: Node, name: string): InstanceRecord | undefined {
    for (let node = findNodeAtOffset(root, start); node?.parent; node = node.parent) {
      const key = node.type === "property" || node.parent.type === "array" ? jsonKeyOf(node, name) : undefined;
      if (!key) continue;
      const quotes = key.type === "string" ? 1 : 0;
      const span = { start: key.offset + quotes, end: key.offset + key.length - quotes };
      return { source, start: node.offset, end: node.offset + node.length, key: span, separator: "," };
    }
  }

  /** From the nearest line above that names the instance, to the next that names another. */
  #inBlock({ source, start }: Field, name: string): InstanceRecord | undefined {
    const { text } = source;
    const isOfOther = (line: Span): boolean =>
      this.instances.some((other) => other !== name && keyIn(text, line, other));
    let first = lineAround(text, start);
    while (!keyIn(text, first, name)) {
      if (first.start === 0 || isOfOther(first)) return undefined;
      first = lineAround(text, first.start - 1);
    }
    let { end } = lineAround(text, start);
    while (end < text.length && !isOfOther(lineAround(text, end))) end = lineAround(text, end).end;
    return { source, start: first.start, end, key: keyIn(text, first, name), separator: "" };
  }

  #inFolder({ source: { name: path } }: Field, name: string): InstanceRecord | undefined {
    const folder = path.slice(0, Math.max(0, `${path}/`.lastIndexOf(`/${name}/`)));
    const source = this.sources.find((each): boolean => each.isFolder === true && each.name === folder);
    const key = source && keyIn(source.text, { start: 0, end: source.text.length }, name);
    return key && { source, ...lineAround(source.text, key.start), separator: "" };
  }

  /** That which holds a field of an instance. Without a key, it is only the field's line. */
  of(field: Field, instance: string): InstanceRecord {
    const { source } = field;
    if (!this.#documents.has(source)) this.#documents.set(source, documentsIn(source.text));
    const documents = this.#documents.get(source)!;
    const line = lineAround(source.text, field.start);
    const [firstWord] = instance.split(" ");
    const key = keyIn(source.text, line, instance) ?? keyIn(source.text, line, firstWord);
    const own = { source, ...line, key: key?.start === field.start ? undefined : key, separator: "" };
    if (documents.length === 1) return this.#inJson(field, documents[0].root, instance) ?? { ...own, key: undefined };
    return own.key ? own : this.#inFolder(field, instance) ?? this.#inBlock(field, instance) ?? own;
  }
}
