// One PDU of each type, and the seeded mutation of inputs. The fuzz task uses them too.
import fc from "fast-check";

const units = { dimSpace: 1, dimTime: -1, dimCount: 0, scaleSpace: 2, scaleTime: 3, scaleCount: -2 };
const desc = { pmid: 0x3f400001, type: 3, indom: 0x3f400000, semantics: 1, units };
const events = [
  {
    seconds: 5,
    nanoseconds: 7000,
    flags: 1,
    parameters: [{ pmid: 9, type: 1, value: 4e9 }, { pmid: 8, type: 6, value: "hi" }],
  },
  { seconds: 6, nanoseconds: 0, flags: 0x80000000, missed: 3, parameters: [] },
];
const block = (pmid, type, value) => ({ pmid, format: 1, values: [{ inst: 4, type, value }] });
const sets = [
  { pmid: 1, format: 0, values: [{ inst: 0, value: -5 }, { inst: 1, value: 7 }] },
  { pmid: 2, values: [] },
  { pmid: 3, error: -12358, values: [] },
  block(4, 2, -(2n ** 63n)),
  block(5, 3, 2n ** 64n - 1n),
  block(6, 4, 0.5),
  block(7, 5, -0),
  block(8, 6, "naïve \udce9"),
  block(9, 7, Uint8Array.of(1, 2, 3)),
  block(10, 9, events),
  block(11, 10, events),
];
const labels = [{
  inst: 3,
  json: '{"a":1,"b":"x"}',
  labels: [{ name: "a", flags: 32, value: "1" }, { name: "b", flags: 32, value: '"x"' }],
}];

export const SAMPLE_PDUS = [
  { type: "error", code: -12358 },
  { type: "result", seconds: 1, microseconds: 2, sets },
  {
    type: "profile",
    context: 1,
    exclude: false,
    indoms: [{ indom: 5, exclude: true, instances: [1, 2] }, { indom: 6, exclude: false, instances: [] }],
  },
  { type: "fetch", context: 1, pmids: [1, 0xffffffff] },
  { type: "desc-request", pmid: 7 },
  { type: "desc", desc },
  { type: "instance-request", indom: 5, inst: -1, name: "red" },
  { type: "instance", indom: 5, instances: [{ inst: 1, name: "one" }, { inst: 2, name: "four" }] },
  { type: "text-request", ident: 7, kind: 5 },
  { type: "text", ident: 7, text: "two\nlines" },
  { type: "creds", credentials: [{ type: 1, version: 2, flags: 64 }] },
  { type: "ids", status: 0, pmids: [7] },
  { type: "names", names: ["a.b", "c"], statuses: [0, 1] },
  { type: "children", subtype: 1, name: "a" },
  { type: "traverse", subtype: 0, name: "a.b" },
  { type: "attribute", key: 5, value: "user" },
  { type: "label-request", ident: 7, level: 16 },
  { type: "label", ident: 7, level: 32, sets: labels },
  { type: "highres-fetch", context: 1, pmids: [1] },
  { type: "highres-result", seconds: 2 ** 33, nanoseconds: 999999999, sets },
  { type: "desc-ids", status: 0, pmids: [7, 8] },
  { type: "descs", descs: [desc, { ...desc, units: { ...units, extraUnit: -4, extraScale: 2 } }] },
].map((pdu) => ({ from: 42, ...pdu }));

const EDGE_WORDS = [
  0,
  1,
  2,
  3,
  4,
  12,
  255,
  0xffff,
  0xffffff,
  0x7fffffff,
  0x80000000,
  0xffffffff,
  0x09000010,
  0x0a000020,
];
const edits = (replacement) => fc.array(fc.tuple(fc.nat(), fc.nat(3), replacement), { minLength: 1, maxLength: 4 });

/** Bytes with a few words or bits changed, or cut short. The length field is usually mended, to get past the header. */
export function mutatedPdus(encoded) {
  const word = fc.oneof(fc.constantFrom(...EDGE_WORDS), fc.nat(200), fc.integer());
  return fc.tuple(fc.constantFrom(...encoded), edits(word), fc.nat(7)).map(([original, changes, keepsLength]) => {
    let bytes = original.slice();
    for (const [place, kind, value] of changes) {
      const at = place % bytes.length;
      const view = new DataView(bytes.buffer);
      if (kind === 0) bytes[at] ^= 1 << (value & 7);
      else if (kind === 1 && value & 1) bytes = bytes.slice(0, Math.max(4, at));
      else if ((at | 3) < bytes.length) view.setInt32(at & ~3, value);
    }
    if (keepsLength > 0) new DataView(bytes.buffer).setInt32(0, bytes.length);
    return bytes;
  });
}

const EDGE_INTEGERS = [3, 4, 5, 8, 16, 31, 32, 53, 63, 64].flatMap((bits) => {
  const power = 2n ** BigInt(bits);
  return [power - 1n, power, -power, -power - 1n];
});
const oddValues = fc.oneof(
  fc.integer({ min: -2, max: 12 }),
  fc.constantFrom(...EDGE_INTEGERS, ...EDGE_INTEGERS.map(Number)),
  fc.constantFrom(undefined, null, true, NaN, Infinity, 0.1, 1e39, "", "1", "a\0b", "\ud800", "\udcc3\udca9", "é"),
  fc.constantFrom([], [1], [undefined], {}, Uint8Array.of(1, 2, 3), Uint16Array.of(1)),
);

function* placesIn(holder) {
  for (const [key, value] of Object.entries(holder)) {
    yield [holder, key];
    if (typeof value === "object" && value !== null && !ArrayBuffer.isView(value)) yield* placesIn(value);
  }
}

/** A sample PDU with odd values in one or two of its fields, at any depth. */
export function oddPdus() {
  const changes = fc.array(fc.tuple(fc.noBias(fc.nat()), oddValues), { minLength: 1, maxLength: 2 });
  // Results have the most fields by far.
  const results = SAMPLE_PDUS.filter(({ type }) => type.endsWith("result"));
  return fc.tuple(fc.oneof(fc.constantFrom(...SAMPLE_PDUS), fc.constantFrom(...results)), changes).map(
    ([original, changes]) => {
      const pdu = structuredClone(original);
      for (const [place, value] of changes) {
        const places = [...placesIn(pdu)];
        const [holder, key] = places[place % places.length];
        holder[key] = structuredClone(value);
      }
      return pdu;
    },
  );
}

const PIECES = [
  '"',
  "'",
  "#",
  ",",
  " ",
  "\t",
  ".",
  "-",
  "[",
  "]",
  "{",
  "}",
  ":",
  "*",
  "/*",
  "*/",
  "\0",
  "é",
  "0x",
  "-1",
  "99999999999",
  "=~",
  "(",
  "$a",
  "\\",
];

export function mutatedTexts(texts, morePieces = []) {
  const piece = fc.constantFrom(...PIECES, ...morePieces, ...texts.join(" ").split(/\s/));
  return fc.tuple(fc.constantFrom(...texts), edits(piece)).map(([original, changes]) =>
    changes.reduce((text, [place, kind, inserted]) => {
      const at = place % (text.length + 1);
      return text.slice(0, at) + (kind === 3 ? "" : inserted) + text.slice(at + kind);
    }, original)
  );
}
