// How each PDU's object maps onto its record. The wire layouts are the WASM module's alone.
import { readLabelSet, writeLabelSet } from "./labels.ts";
import type { Credential, Desc, IndomProfile, Instance, PduBodies, PduType, Units } from "./pdu.ts";
import type { RecordReader, RecordWriter } from "./record.ts";
import { readValueSet, writeValueSet } from "./values.ts";

export interface Shape<Content> {
  read(record: RecordReader): Content;
  write(record: RecordWriter, content: Content): void;
}

const int: Shape<number> = { read: (record) => record.int(), write: (record, value) => record.int(value) };
const uint: Shape<number> = { read: (record) => record.uint(), write: int.write };
const text: Shape<string> = { read: (record) => record.text(), write: (record, value) => record.text(value) };

function list<Item>(item: Shape<Item>): Shape<Item[]> {
  return { read: (record) => record.list(item.read), write: (record, items) => record.list(items, item.write) };
}

function fields<Content>(shapes: { [Key in keyof Content]: Shape<Content[Key]> }): Shape<Content> {
  const keys = Object.keys(shapes) as (keyof Content)[];
  return {
    read(record) {
      const content = {} as Content;
      for (const key of keys) content[key] = shapes[key].read(record);
      return content;
    },
    write(record, content) {
      for (const key of keys) {
        if (content[key] === undefined) throw new TypeError(`The field "${String(key)}" is missing`);
        shapes[key].write(record, content[key]);
      }
    },
  };
}

export const unitsShape: Shape<Units> = fields<Units>(
  { dimSpace: int, dimTime: int, dimCount: int, scaleSpace: int, scaleTime: int, scaleCount: int },
);
export const descShape: Shape<Desc> = fields<Desc>({
  pmid: uint,
  type: int,
  indom: uint,
  semantics: int,
  units: unitsShape,
});

const fetch = fields({ context: int, pmids: list(uint) });
const ids = fields({ status: int, pmids: list(uint) });
const nameRequest = fields({ subtype: int, name: text });

const profile: Shape<PduBodies["profile"]> = {
  read(record) {
    const context = record.int(), exclude = record.int() !== 0;
    const headings = record.list(() => ({ indom: record.uint(), exclude: record.int() !== 0, count: record.int() }));
    const indoms = headings.map(({ count, ...heading }): IndomProfile => ({
      ...heading,
      instances: record.list(int.read, count),
    }));
    return { context, exclude, indoms };
  },
  write(record, { context, exclude, indoms }) {
    record.int(context);
    record.int(Number(exclude));
    record.list(indoms, (_, indom) => {
      for (const word of [indom.indom, Number(indom.exclude), indom.instances.length]) record.int(word);
    });
    for (const { instances } of indoms) for (const instance of instances) record.int(instance);
  },
};

const names: Shape<PduBodies["names"]> = {
  read(record) {
    const statuses: number[] | undefined = record.int() > 0 ? [] : undefined;
    const names = record.list(() => (statuses?.push(record.int()), record.text()));
    return statuses ? { names, statuses } : { names };
  },
  write(record, { names, statuses }) {
    record.int(statuses?.length ?? 0);
    record.int(names.length);
    names.forEach((name, index) => {
      if (statuses) record.int(statuses[index]);
      record.text(name);
    });
  },
};

const attribute: Shape<PduBodies["attribute"]> = {
  read(record) {
    const key = record.int(), value = record.text();
    return value === "" ? { key } : { key, value: value.replace(/\0$/, "") };
  },
  write(record, { key, value }) {
    record.int(key);
    record.text(value === undefined ? "" : `${value}\0`);
  },
};

const highResResult: Shape<PduBodies["highres-result"]> = {
  read(record) {
    const count = record.int();
    return {
      seconds: Number(record.long()),
      nanoseconds: Number(record.long()),
      sets: record.list(readValueSet, count),
    };
  },
  write(record, { seconds, nanoseconds, sets }) {
    record.int(sets.length);
    record.long(BigInt(seconds));
    record.long(BigInt(nanoseconds));
    for (const set of sets) writeValueSet(record, set);
  },
};

/** Each type's number on the wire, and its shape. */
export const SHAPES: { [Type in PduType]: readonly [number, Shape<PduBodies[Type]>] } = {
  "error": [0x7000, fields({ code: int })],
  "result": [
    0x7001,
    fields({ seconds: int, microseconds: int, sets: list({ read: readValueSet, write: writeValueSet }) }),
  ],
  "profile": [0x7002, profile],
  "fetch": [0x7003, fetch],
  "desc-request": [0x7004, fields({ pmid: uint })],
  "desc": [0x7005, fields({ desc: descShape })],
  "instance-request": [0x7006, fields({ indom: uint, inst: int, name: text })],
  "instance": [0x7007, fields({ indom: uint, instances: list(fields<Instance>({ inst: int, name: text })) })],
  "text-request": [0x7008, fields({ ident: uint, kind: int })],
  "text": [0x7009, fields({ ident: uint, text })],
  "creds": [0x700c, fields({ credentials: list(fields<Credential>({ type: int, version: int, flags: int })) })],
  "ids": [0x700d, ids],
  "names": [0x700e, names],
  "children": [0x700f, nameRequest],
  "traverse": [0x7010, nameRequest],
  "attribute": [0x7011, attribute],
  "label-request": [0x7012, fields({ ident: uint, level: int })],
  "label": [0x7013, fields({ ident: uint, level: int, sets: list({ read: readLabelSet, write: writeLabelSet }) })],
  "highres-fetch": [0x7014, fetch],
  "highres-result": [0x7015, highResResult],
  "desc-ids": [0x7016, ids],
  "descs": [0x7017, fields({ descs: list(descShape) })],
};

export const TYPES_BY_NUMBER: ReadonlyMap<number, PduType> = new Map(
  (Object.keys(SHAPES) as PduType[]).map((type): [number, PduType] => [SHAPES[type][0], type]),
);
