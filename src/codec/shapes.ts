// How each PDU's object maps onto its record. The wire layouts are the WASM module's alone.
import { readDescs, writeDesc, writeExtraUnits } from "./descs.ts";
import { readLabelSet, writeLabelSet } from "./labels.ts";
import { array, boolean, type Field, inside, integer, Mistake, object, within } from "./mistakes.ts";
import type { Credential, IndomProfile, Instance, PduBodies, PduType } from "./pdu.ts";
import type { RecordReader, RecordWriter } from "./record.ts";
import { readValueSet, writeValueSet } from "./values.ts";

export interface Shape<Content> {
  read(record: RecordReader): Content;
  /** Throws a Mistake if the content is not of this shape. A PDU's own field is "". */
  write(record: RecordWriter, content: Content, field: Field): void;
}

const int: Shape<number> = {
  read: (record) => record.int(),
  write: (record, value, field) => record.int(value, field),
};
const identifier: Shape<number> = {
  read: (record) => record.uint(),
  write: (record, value, field) => record.identifier(value, field),
};
const inst: Shape<number> = {
  read: (record) => record.int(),
  write: (record, value, field) => record.instance(value, field),
};
const text: Shape<string> = {
  read: (record) => record.text(),
  write: (record, value, field) => record.text(value, field),
};

function bits(count: number): Shape<number> {
  return { read: int.read, write: (record, value, field) => record.word(integer(value, field, 0, 2 ** count - 1)) };
}

function list<Item>(item: Shape<Item>): Shape<Item[]> {
  return {
    read: (record) => record.list(item.read),
    write: (record, items, field) => record.list(items, field, item.write),
  };
}

function fields<Content>(shapes: { [Key in keyof Content]: Shape<Content[Key]> }): Shape<Content> {
  const keys = Object.keys(shapes) as (keyof Content & string)[];
  return {
    read(record) {
      const content = {} as Content;
      for (const key of keys) content[key] = shapes[key].read(record);
      return content;
    },
    write(record, content, field) {
      object(content, field);
      try {
        for (const key of keys) shapes[key].write(record, content[key], key);
      } catch (error) {
        throw inside(field, error);
      }
    },
  };
}

const desc: Shape<PduBodies["desc"]> = {
  read: (record) => ({ desc: readDescs(record, 1)[0] }),
  write(record, { desc }) {
    writeDesc(record, desc, "desc");
    writeExtraUnits(record, desc.units);
  },
};

const descs: Shape<PduBodies["descs"]> = {
  read: (record) => ({ descs: readDescs(record, record.int()) }),
  write(record, { descs }) {
    record.list(descs, "descs", writeDesc);
    for (const { units } of descs) writeExtraUnits(record, units);
  },
};

const credential = fields<Credential>({ type: bits(8), version: bits(8), flags: bits(16) });
const fetch = fields({ context: int, pmids: list(identifier) });
const ids = fields({ status: int, pmids: list(identifier) });
const nameRequest = fields({ subtype: int, name: text });

const profile: Shape<PduBodies["profile"]> = {
  read(record) {
    const context = record.int();
    const exclude = record.int() !== 0;
    const headings = record.list(() => ({ indom: record.uint(), exclude: record.int() !== 0, count: record.int() }));
    const indoms = headings.map(({ count, ...heading }): IndomProfile => ({
      ...heading,
      instances: record.list(int.read, count),
    }));
    return { context, exclude, indoms };
  },
  write(record, { context, exclude, indoms }) {
    record.int(context, "context");
    record.word(Number(boolean(exclude, "exclude")));
    record.list(indoms, "indoms", (_, entry, index) =>
      within(entry, index, () => {
        record.identifier(entry.indom, "indom");
        record.word(Number(boolean(entry.exclude, "exclude")));
        record.word(array(entry.instances, "instances").length);
      }));
    record.items(indoms, "indoms", (_, entry, index) => {
      within(entry, index, () => record.items(entry.instances, "instances", inst.write));
    });
  },
};

const names: Shape<PduBodies["names"]> = {
  read(record) {
    const statuses: number[] | undefined = record.int() > 0 ? [] : undefined;
    const names = record.list((): string => {
      statuses?.push(record.int());
      return record.text();
    });
    return statuses ? { names, statuses } : { names };
  },
  write(record, { names, statuses }) {
    const count = array(names, "names").length;
    const statusCount = statuses === undefined || statuses === null ? undefined : array(statuses, "statuses").length;
    if ((statusCount ?? count) !== count) {
      throw new Mistake(RangeError, "statuses", `has ${statusCount} items, not one for each of the ${count} names`);
    }
    record.word(statusCount ?? 0);
    record.word(count);
    for (let index = 0; index < count; index++) {
      if (statuses) record.int(statuses[index], `statuses[${index}]`);
      record.text(names[index], `names[${index}]`);
    }
  },
};

const attribute: Shape<PduBodies["attribute"]> = {
  read(record) {
    const key = record.int();
    const value = record.text();
    return value === "" ? { key } : { key, value: value.replace(/\0$/, "") };
  },
  write(record, { key, value }) {
    record.int(key, "key");
    if (value === undefined) record.text("", "value");
    else record.text(value, "value", "\0");
  },
};

const highResResult: Shape<PduBodies["highres-result"]> = {
  read(record) {
    const count = record.int();
    return {
      seconds: record.time(),
      nanoseconds: record.time(),
      sets: record.list(readValueSet, count),
    };
  },
  write(record, { seconds, nanoseconds, sets }) {
    record.word(array(sets, "sets").length);
    record.time(seconds, "seconds");
    record.time(nanoseconds, "nanoseconds");
    record.items(sets, "sets", writeValueSet);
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
  "desc-request": [0x7004, fields({ pmid: identifier })],
  "desc": [0x7005, desc],
  "instance-request": [0x7006, fields({ indom: identifier, inst, name: text })],
  "instance": [0x7007, fields({ indom: identifier, instances: list(fields<Instance>({ inst, name: text })) })],
  "text-request": [0x7008, fields({ ident: identifier, kind: int })],
  "text": [0x7009, fields({ ident: identifier, text })],
  "creds": [0x700c, fields({ credentials: list(credential) })],
  "ids": [0x700d, ids],
  "names": [0x700e, names],
  "children": [0x700f, nameRequest],
  "traverse": [0x7010, nameRequest],
  "attribute": [0x7011, attribute],
  "label-request": [0x7012, fields({ ident: identifier, level: int })],
  "label": [
    0x7013,
    fields({ ident: identifier, level: int, sets: list({ read: readLabelSet, write: writeLabelSet }) }),
  ],
  "highres-fetch": [0x7014, fetch],
  "highres-result": [0x7015, highResResult],
  "desc-ids": [0x7016, ids],
  "descs": [0x7017, descs],
};

export const TYPES_BY_NUMBER: ReadonlyMap<number, PduType> = new Map(
  (Object.keys(SHAPES) as PduType[]).map((type): [number, PduType] => [SHAPES[type][0], type]),
);
