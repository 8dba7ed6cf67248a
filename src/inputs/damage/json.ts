// Damage that leaves JSON well formed: a member that is missing, null or of another type.
import { type Node, parseTree } from "jsonc-parser";
import type { Damage, DamageKind } from "./damage.ts";

const MOST_CHARACTERS = 4 << 20;
const MOST_DEPTH = 20;
const MOST_MEMBERS = { common: 6, all: 200 };

const OTHER_TYPES: Partial<Record<Node["type"], (text: string) => string[]>> = {
  number: (text) => ['"n/a"', `"${text}"`, "[]", "{}", "true", "1e999"],
  string: () => ["7", "[]", "{}"],
  boolean: () => ['"yes"', "{}"],
  null: () => ["7", '"x"'],
  object: () => ["[]", "{}", "7", '"x"'],
  array: () => ["{}", "[]", "7", '"x"'],
};

function treeOf(text: string): Node | undefined {
  if (text.length > MOST_CHARACTERS || !/^\s*[[{]/.test(text)) return undefined;
  try {
    JSON.parse(text);
    return parseTree(text);
  } catch {
    return undefined;
  }
}

/** The outermost first. The first element of an array stands for all. */
function valuesIn(root: Node, most: number): Node[] {
  const values = [root];
  for (let level = [root], depth = 0; level.length > 0 && values.length < most && depth < MOST_DEPTH; depth++) {
    level = level.flatMap(({ type, children = [] }): Node[] =>
      type === "object"
        ? children.slice(0, most).map((member: Node): Node => member.children![1])
        : children.slice(0, 1)
    );
    values.push(...level.slice(0, most - values.length));
  }
  return values;
}

function replaced(text: string, kind: DamageKind, start: number, end: number, other: string): Damage {
  const [before, after] = [text.slice(0, start), text.slice(end)].map((healthy) => ({ healthy, isBulk: true }));
  return { kind, size: 1, rows: [before, { healthy: text.slice(start, end), damaged: [other] }, after] };
}

/** A comma goes with it. */
function withoutMember(text: string, member: Node): Damage {
  const siblings = member.parent!.children!;
  const index = siblings.indexOf(member);
  const [previous, next] = [siblings[index - 1], siblings[index + 1]];
  const start = next || !previous ? member.offset : previous.offset + previous.length;
  return replaced(text, "missingMember", start, next?.offset ?? member.offset + member.length, "");
}

/** Nothing for a text that is not JSON. */
export function* jsonDamage(text: string, depth: "common" | "all"): Generator<Damage> {
  const root = treeOf(text);
  for (const { type, offset, length, parent } of root ? valuesIn(root, MOST_MEMBERS[depth]) : []) {
    const others = OTHER_TYPES[type]!(text.slice(offset, offset + length));
    if (parent?.type === "property") yield withoutMember(text, parent);
    yield replaced(text, "nullMember", offset, offset + length, "null");
    for (const other of others.slice(0, depth === "all" ? undefined : 1)) {
      yield replaced(text, "otherType", offset, offset + length, other);
    }
  }
}
