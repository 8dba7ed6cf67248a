import assert from "node:assert/strict";
import { textToBytes } from "../../src/codec/text.ts";
import { excerptOf } from "../../src/inputs/damage/excerpt.ts";

const excerpt = (text) => excerptOf(textToBytes(text));

Deno.test("a small text has no excerpt, and neither has XML that is not huge", () => {
  assert.deepEqual([excerpt("a 1\n"), excerpt(`<a>\n${"<b/>\n".repeat(400_000)}</a>`)], [undefined, undefined]);
});

Deno.test("a large table keeps whole lines of its two ends", () => {
  const lines = excerpt(`heading\n${"disk 1 2\n".repeat(300_000)}total 3\n`).split("\n");
  assert.deepEqual([...new Set(lines)], ["heading", "disk 1 2", "total 3", ""]);
  assert.ok(lines.length < 8000);
});

Deno.test("large JSON stays JSON, and keeps the members that follow a long array", () => {
  const log = Array(60_000).fill({ text: 'a, "b" ]}\\', more: [1, 2] });
  const { before, log: kept, after } = JSON.parse(excerpt(JSON.stringify({ before: 1, log, after: 2 })));
  assert.deepEqual([before, kept.at(-1), after], [1, log[0], 2]);
  assert.ok(kept.length >= 64 && kept.length < 2000);
});
