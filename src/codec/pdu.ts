// PDUs as plain objects.

/** The power of each dimension, and its scale: 1024^n bytes; ns, µs, ms, s, min or h; 10^n. */
export interface Units {
  dimSpace: number;
  dimTime: number;
  dimCount: number;
  scaleSpace: number;
  scaleTime: number;
  scaleCount: number;
  /** Since PCP 7: an `ExtraUnit`, negated for a divisor, and its `ExtraScale`. Both are left out when both are 0. */
  extraUnit?: number;
  extraScale?: number;
}

export interface Desc {
  pmid: number;
  type: number;
  indom: number;
  semantics: number;
  units: Units;
}

/** A lookup by name leaves `name` empty, and one by number leaves `inst` -1. */
export interface Instance {
  inst: number;
  name: string;
}

export interface EventParameter {
  pmid: number;
  type: number;
  value: Value;
}

export interface EventRecord {
  seconds: number;
  nanoseconds: number;
  flags: number;
  /** In a record that stands for lost events, how many were lost. */
  missed?: number;
  parameters: EventParameter[];
}

/** 64-bit integers are bigints. Aggregates, and blocks whose length does not suit their type, are bytes. */
export type Value = number | bigint | string | Uint8Array | EventRecord[];

export interface InstanceValue {
  inst: number;
  /** The wire gives no type for 32-bit values: they decode as signed words, and `valueAs` applies the descriptor's. */
  type?: number;
  value: Value;
}

export interface ValueSet {
  pmid: number;
  /** Why there are no values. */
  error?: number;
  /** 0 for values in place; 1 or 2 for blocks. Left out, it follows from the first value's type. */
  format?: number;
  values: InstanceValue[];
}

/** With `exclude`, only `instances` are wanted; without it, all but those. */
export interface IndomProfile {
  indom: number;
  exclude: boolean;
  instances: number[];
}

export interface Profile {
  /** Whether instance domains that are not listed are excluded. */
  exclude: boolean;
  indoms: IndomProfile[];
}

export interface Label {
  name: string;
  /** JSON text. */
  value: string;
  flags: number;
}

export interface LabelSet {
  inst: number;
  error?: number;
  json: string;
  /** Each name and value is a part of `json`. */
  labels: Label[];
}

export interface Credential {
  type: number;
  version: number;
  flags: number;
}

/** The fields of each type of PDU. */
export interface PduBodies {
  "error": { code: number };
  "result": { seconds: number; microseconds: number; sets: ValueSet[] };
  "profile": { context: number } & Profile;
  "fetch": { context: number; pmids: number[] };
  "desc-request": { pmid: number };
  "desc": { desc: Desc };
  "instance-request": { indom: number; inst: number; name: string };
  "instance": { indom: number; instances: Instance[] };
  "text-request": { ident: number; kind: number };
  "text": { ident: number; text: string };
  "creds": { credentials: Credential[] };
  "ids": { status: number; pmids: number[] };
  /** `statuses` has 0 for each leaf and 1 for each non-leaf. */
  "names": { names: string[]; statuses?: number[] };
  "children": { subtype: number; name: string };
  "traverse": { subtype: number; name: string };
  "attribute": { key: number; value?: string };
  "label-request": { ident: number; level: number };
  "label": { ident: number; level: number; sets: LabelSet[] };
  "highres-fetch": { context: number; pmids: number[] };
  "highres-result": { seconds: number; nanoseconds: number; sets: ValueSet[] };
  "desc-ids": { status: number; pmids: number[] };
  "descs": { descs: Desc[] };
}

export type PduType = keyof PduBodies;

/** `from` is the sender's process or context number; left out, it is 0. */
export type Pdu<Type extends PduType = PduType> = { [T in Type]: { type: T; from?: number } & PduBodies[T] }[Type];
