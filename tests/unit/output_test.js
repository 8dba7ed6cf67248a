import assert from "node:assert/strict";
import { bytesToText } from "../../src/codec/text.ts";
import { histogram, sparkline, tableLines } from "../../src/output/charts.ts";
import { escapeControls, escapeXml, quote, singleLine } from "../../src/output/escape.ts";
import { toJson } from "../../src/output/json.ts";
import { fit, padded, widthOf, wrap, wrapAdvice } from "../../src/output/layout.ts";
import { readableQuantity } from "../../src/output/quantities.ts";

const NOT_UTF8 = bytesToText(Uint8Array.of(0x63, 0xe9));
const FAMILY = "\u{1f468}\u200d\u{1f469}\u200d\u{1f467}";

const WIDTHS = {
  "ASCII": ["abc", 3],
  "an accent": ["e\u0301", 1],
  "kanji": ["\u65e5\u672c", 4],
  "a joined emoji": [FAMILY, 2],
  "a bar": ["\u2587", 1],
};
for (const [name, [text, width]] of Object.entries(WIDTHS)) {
  Deno.test(`the width of ${name}`, () =>
    assert.deepEqual([widthOf(text), padded(text, 5)], [width, text + " ".repeat(5 - width)]));
}

Deno.test("text is cut between whole characters, and only if it must be", () => {
  const cuts = [["abcd", 4], ["abcde", 4], ["\u65e5\u672c\u8a9e", 4], [FAMILY.repeat(3), 4]].map((each) =>
    fit(...each)
  );
  assert.deepEqual(cuts, ["abcd", "abc\u2026", "\u65e5\u2026", `${FAMILY}\u2026`]);
});

Deno.test("a paragraph breaks at blanks, and a long word stays whole", () => {
  assert.deepEqual(wrap("one two three unbreakable x", 7), ["one two", "three", "unbreakable", "x"]);
});

Deno.test("a command in advice is never broken", () => {
  assert.deepEqual(wrapAdvice("try `open agent simple` first", 10), ["try", "`open agent simple`", "first"]);
});

Deno.test("a table aligns by columns on the screen, and drops an empty one", () => {
  assert.deepEqual(tableLines([["\u65e5", "", "1"], ["abc", "", "20"]], "llr"), ["\u65e5    1", "abc  20"]);
});

Deno.test("a sparkline spans its values, with a gap for one that is unknown", () => {
  assert.deepEqual([sparkline([0, NaN, 7]), sparkline([3, 3])], ["\u2581 \u2588", "\u2581\u2581"]);
});

Deno.test("a histogram counts each value once, the greatest too", () => {
  assert.deepEqual([histogram([0, 1, 5, 10], 2), histogram([4, 4], 2)], [[2, 2], [2, 0]]);
});

Deno.test("nothing that an agent says can steer a terminal", () => {
  assert.equal(escapeControls(`\x1b[2J\r\u009b\u202e${NOT_UTF8}\t\n`), "\\x1b[2J\\x0d\\u009b\\u202ec\\xe9\t\n");
});

Deno.test("quoted text is one line, and says when it is cut", () => {
  assert.deepEqual([singleLine("a\nb\t"), quote("abcdef", 3)], ["a\\nb\\t", '"abc"...']);
});

Deno.test("XML has no markup and no forbidden character from its text", () => {
  assert.equal(escapeXml("<a b='&'>\0"), "&#60;a b=&#39;&#38;&#39;&#62;\\x00");
});

Deno.test("JSON keeps numbers that it has no form for", () => {
  assert.equal(toJson([2n ** 64n - 1n, NaN, -Infinity, -0]), '["18446744073709551615","NaN","-Infinity",-0.0]');
});

Deno.test("JSON keeps bytes that are not UTF-8, but a message stays a string", () => {
  const record = JSON.parse(toJson({ value: NOT_UTF8, message: NOT_UTF8, block: Uint8Array.of(255) }));
  assert.deepEqual(record, { value: { text: "c\ufffd", hex: "63e9" }, message: "c\\xe9", block: { hex: "ff" } });
});

Deno.test("a line of JSON is safe on a terminal, and means the same", () => {
  const text = "\x1b\x7f\u009b\u2028\u202e";
  assert.match(toJson({ text }), /^[ -~]+$/);
  assert.equal(JSON.parse(toJson({ text })).text, text);
});

Deno.test("a quantity is shown in a larger unit only where that helps", () => {
  const none = { dimSpace: 0, dimTime: 0, dimCount: 0, scaleSpace: 0, scaleTime: 0, scaleCount: 0 };
  const shown = [
    [1536, { dimSpace: 1, scaleSpace: 1 }],
    [2048, { dimSpace: 1, dimTime: -1, scaleTime: 3 }],
    [90_000, { dimTime: 1, scaleTime: 2 }],
    [1000, { dimSpace: 1 }],
    [1e9, { dimCount: 1 }],
  ].map(([value, units]) => readableQuantity(value, { ...none, ...units }));
  assert.deepEqual(shown, ["1.5 MiB", "2 KiB/s", "1.5 min", undefined, undefined]);
});
