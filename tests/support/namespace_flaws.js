// Namespace files that we load. Each is the text of `root`, or several files.
import { Buffer } from "node:buffer";

const PLAIN = "root {\n a 1:2:3\n}\n";
const chain = (depth) =>
  Object.fromEntries(
    Array.from({ length: depth + 1 }, (_, level) => [
      level === 0 ? "root" : `f${level}`,
      level === depth ? PLAIN : `#include "f${level + 1}"\n`,
    ]),
  );
const lineOf = (length) => `root {\n${" a 1:2:3".padEnd(length)}\n}\n`;

/** libpcp loads these too. */
export const SOUND = {
  "CRLF": `#define D 1\n${PLAIN}`.replaceAll("\n", "\r\n"),
  "no newline after the last brace": PLAIN.trimEnd(),
  "no newline after a comment": `${PLAIN}/* end */`,
  "a form feed": PLAIN.replace(" a", "\fa"),
  "UTF-8 in a comment": `/* caf\u00e9\u00a0*/\n${PLAIN}`,
  "blanks around colons": PLAIN.replaceAll(":", " : "),
  "a line of 254": lineOf(254),
  "a long comment after an entry": PLAIN.replace("3", `3 /* ${"x".repeat(300)} */`),
  "a line marker": `# 1 "other"\n${PLAIN}`,
  "a macro defined again after #undef": `#define D 1\n#undef D\n#define D 2\n${PLAIN}`,
  "a quoted value and a comment": `#define D "a b" /* c */\n${PLAIN}`,
  "anything but directives in a branch not taken": `#ifdef D\n${"{".repeat(300)}\n #odd\n#endif\n${PLAIN}`,
  "includes 4 deep": chain(4),
};

/** libpcp does not load the metric `a` from these. Each has its file, line and words. */
export const FLAWED = {
  "a byte-order mark": [`\ufeff${PLAIN}`, "root:1", /byte-order mark/],
  "UTF-16": [Buffer.from(`\ufeff${PLAIN}`, "utf16le"), "root:1", /UTF-16/],
  "CR alone": [PLAIN.replaceAll("\n", "\r"), "root:1", /carriage return/],
  "a no-break space in a margin": [PLAIN.replace(" a", "\u00a0a"), "root:2", /ASCII blanks/],
  "an em space between words": [PLAIN.replace("a ", "a\u2003"), "root:2", /ASCII blanks/],
  "NUL in a comment": [`/* \0 */\n${PLAIN}`, "root:1", /NUL/],
  "no newline after an entry": ["root {\n a 1:2:3 }", "root:2", /no newline/],
  "no newline after #endif": [`#ifndef D\n${PLAIN}#endif`, "root:5", /no newline/],
  "no newline after the end of a comment": [`${PLAIN}/* x\n */`, "root:5", /no newline/],
  "no newline in an included file that more follows": [
    { root: '#include "top"\nb {\n c 1:1:1\n}\n', top: "root {\n a 1:2:3\n b\n}" },
    "top:4",
    /no newline/,
  ],
  "a brace against a name": [PLAIN.replace(" {", "{"), "root:1", /brace/],
  "a brace against a PMID": ["root {\n a 1:2:3}\n", "root:2", /brace/],
  "a line of 255": [lineOf(255), "root:2", /254/],
  "a long comment before an entry": [PLAIN.replace(" a", `/* ${"x".repeat(300)} */ a`), "root:2", /254/],
  "a line that a macro makes long": [
    `#define D ${"x".repeat(250)}\n${PLAIN.replace("}", "D 1:1:1\n}")}`,
    "root:4",
    /254/,
  ],
  "an indented directive": [` #define D 1\n${PLAIN}`, "root:1", /first column/],
  "a blank after #": [`# define D 1\n${PLAIN}`, "root:1", /first column/],
  "a line marker without a file": [`# 1\n${PLAIN}`, "root:1", /does not know #1/],
  "a macro defined again": [`#define D 1\n#define D 1\n${PLAIN}`, "root:2", /D be defined again/],
  "a value of two words": [`#define D 1 2\n${PLAIN}`, "root:1", /one word/],
  "a value with an open quote": [`#define D "a\n${PLAIN}`, "root:1", /one word/],
  "a word after #endif": [`#ifndef D\n${PLAIN}#endif D\n`, "root:5", /after #endif/],
  "a bad #define in a branch not taken": [`#ifdef D\n#define E 1 2\n#endif\n${PLAIN}`, "root:2", /one word/],
  "#if in a branch not taken": [`#ifdef D\n#if 0\n#endif\n${PLAIN}`, "root:2", /does not know #if/],
  "nested conditionals": [`#ifndef D\n#ifndef E\n${PLAIN}#endif\n#endif\n`, "root:2", /within another/],
  "conditionals nested by an include": [
    { root: '#ifndef D\n#include "inner"\n#endif\n', inner: `#ifndef E\n${PLAIN}#endif\n` },
    "inner:1",
    /within another/,
  ],
  "includes 5 deep": [chain(5), "f4:1", /4 levels/],
  "an include beside another": [
    { "root": '#include "sub/one"\n', "sub/one": '#include "two"\n', "sub/two": PLAIN },
    "sub/one:1",
    /beside the first file/,
  ],
};

export function filesOf(sample) {
  return typeof sample === "string" || sample instanceof Uint8Array ? { root: sample } : sample;
}
